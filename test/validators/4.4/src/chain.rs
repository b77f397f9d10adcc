//! A one-process cluster that starts from a genesis and ends in a full archive.

use {
    crate::{Result, banks::Banks, report, scratch::Scratch},
    agave_fs::io_setup::IoSetupState,
    agave_snapshots::{
        SnapshotArchiveKind, SnapshotKind, snapshot_archive_info::SnapshotArchiveInfo,
        snapshot_config::SnapshotConfig,
    },
    serde_json::json,
    solana_accounts_db::accounts_db::AccountsDbConfig,
    solana_clock::Slot,
    solana_genesis_config::GenesisConfig,
    solana_runtime::{bank::Bank, snapshot_package::SnapshotPackage, snapshot_utils},
    std::{fs, path::Path, sync::Arc},
    tempfile::TempDir,
};

pub struct Chain {
    banks: Banks,
    snapshots: SnapshotConfig,
    _scratch: Scratch,
}

impl Chain {
    /// Writes genesis.bin into `dir` and roots slot 0.
    pub fn start(genesis: &GenesisConfig, dir: &Path) -> Result<Self> {
        genesis.write(dir)?;
        let scratch = Scratch::new()?;
        let banks = Banks::new(Bank::new_from_genesis(
            genesis,
            Arc::default(),
            vec![scratch.accounts_dir()],
            None,
            AccountsDbConfig::default(),
            None,
            None,
            Arc::default(),
            None,
            None,
        ));
        banks.root_slot();
        Ok(Self {
            banks,
            snapshots: scratch.snapshot_config(dir),
            _scratch: scratch,
        })
    }

    pub fn bank(&self) -> &Bank {
        &self.banks.tip
    }

    pub fn run_empty_slot(&mut self, slot: Slot) {
        self.banks.open_slot(slot);
        self.banks.root_slot();
    }

    /// Writes the rooted slots to account files, superseded records included.
    pub fn flush_uncleaned(&self) {
        let accounts = self.bank().accounts();
        accounts
            .accounts_db
            .flush_rooted_accounts_cache_without_clean();
    }

    /// Writes the tip's archive and expected.json. Superseded records stay in place, as on a
    /// validator whose cleaning lags.
    pub fn write_snapshot(&self) -> Result<()> {
        self.write_expected(&self.archive_uncleaned()?)
    }

    /// The two steps of the validator's packager service.
    fn archive_uncleaned(&self) -> Result<SnapshotArchiveInfo> {
        let bank = self.bank();
        let accounts_db = &bank.accounts().accounts_db;
        accounts_db.set_latest_full_snapshot_slot(bank.slot());
        self.flush_uncleaned();
        let kind = SnapshotArchiveKind::Full;
        let package = SnapshotPackage::new(
            SnapshotKind::Archive(kind),
            bank,
            bank.get_snapshot_storages(None),
            bank.status_cache.read().unwrap().root_slot_deltas(),
        );
        let io = IoSetupState::default();
        let staging = TempDir::new_in(&self.snapshots.bank_snapshots_dir)?;
        let serialized = snapshot_utils::serialize_snapshot(
            staging.path(),
            self.snapshots.snapshot_version,
            package.bank_snapshot_package,
            &package.snapshot_storages,
            false, // no fastboot files
            &package.startup_hints,
            &io,
        )?;
        Ok(snapshot_utils::archive_snapshot_package(
            kind,
            package.slot,
            package.hash,
            serialized.snapshot_dir,
            package.snapshot_storages,
            &self.snapshots,
            &io,
        )?)
    }

    fn write_expected(&self, archive: &SnapshotArchiveInfo) -> Result<()> {
        // The scan holds every account in memory, which a very large benchmark cannot afford.
        let mut case = if fs::metadata(&archive.path)?.len() < 1 << 30 {
            report::all_figures(self.bank())?
        } else {
            report::bank_figures(self.bank())
        };
        case["files"] = json!([archive.path.file_name().and_then(|name| name.to_str())]);
        case["version"] = self.snapshots.snapshot_version.as_str().into();
        case["snapshotHash"] = self.bank().get_snapshot_hash().0.to_string().into();
        let path = archive.path.with_file_name("expected.json");
        Ok(fs::write(path, format!("{:#}\n", json!([case])))?)
    }
}

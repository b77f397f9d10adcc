//! Boots a bank from archives as a validator does, with its production settings.

use {
    crate::{Result, banks::Banks, report, scratch::Scratch, stopwatch::timed, transfer},
    agave_snapshots::{
        ArchiveFormat, ZstdConfig,
        snapshot_archive_info::{FullSnapshotArchiveInfo, IncrementalSnapshotArchiveInfo},
        snapshot_config::SnapshotConfig,
    },
    serde_json::Value,
    solana_accounts_db::accounts_db::AccountsDbConfig,
    solana_genesis_config::GenesisConfig,
    solana_runtime::{
        bank::Bank,
        runtime_config::RuntimeConfig,
        snapshot_bank_utils::{bank_from_snapshot_archives, bank_to_full_snapshot_archive},
    },
    std::{
        fs, mem,
        path::{Path, PathBuf},
        sync::Arc,
    },
};

const SLOTS_TO_ADVANCE: u64 = 8;

pub struct Options {
    pub advance: bool,
    pub digest: bool,
    pub direct_io: bool,
    pub rewrite: Option<PathBuf>,
    pub zstd_level: i32,
}

pub fn load(
    genesis: &Path,
    full: &Path,
    incremental: Option<&Path>,
    options: &Options,
) -> Result<Value> {
    let genesis: GenesisConfig = bincode::deserialize(&fs::read(genesis)?)?;
    let full = FullSnapshotArchiveInfo::new_from_path(full.into())?;
    let incremental = incremental
        .map(|path| IncrementalSnapshotArchiveInfo::new_from_path(path.into()))
        .transpose()?;
    let scratch = Scratch::new()?;
    let config = SnapshotConfig {
        archive_format: ArchiveFormat::TarZstd {
            config: ZstdConfig {
                compression_level: options.zstd_level,
            },
        },
        use_direct_io: options.direct_io,
        ..scratch.snapshot_config(options.rewrite.as_deref().unwrap_or(Path::new("")))
    };

    // Checks the lattice hash, capitalization, bank hash, name, leader, stakes and status cache.
    let boot = || {
        bank_from_snapshot_archives(
            &[scratch.accounts_dir()],
            &full,
            incremental.as_ref(),
            &config,
            &genesis,
            &RuntimeConfig::default(),
            None,  // debug keys
            None,  // leader override: would switch off the leader check
            None,  // slot limit: would switch off the hash checks
            false, // initial clean
            false, // audit of Agave's own index
            AccountsDbConfig::default(),
            None, // Geyser
            Arc::default(),
        )
    };
    let (bank, mut figures);
    if options.digest {
        bank = boot()?;
        figures = report::all_figures(&bank)?;
    } else {
        bank = timed("load", boot)?;
        figures = report::bank_figures(&bank);
    }
    figures["ok"] = true.into();

    let mut banks = Banks::new(bank);
    if let Some(dir) = &options.rewrite {
        fs::create_dir_all(dir)?;
        Bank::calculate_and_set_block_id_for_dcou(&banks.tip);
        timed("write", || {
            bank_to_full_snapshot_archive(&config, &banks.tip)
        })?;
    }
    if options.advance {
        advance(&mut banks)?;
        figures["advancedTo"] = report::bank_figures(&banks.tip);
        figures["transfer"] = true.into();
    }
    // Freeing the index is no part of loading.
    mem::forget(banks);
    Ok(figures)
}

/// Runs slots, the first with a transfer, then recomputes from the accounts what the bank has only
/// updated.
fn advance(banks: &mut Banks) -> Result<()> {
    for step in 0..SLOTS_TO_ADVANCE {
        banks.open_slot(banks.tip.slot() + 1);
        if step == 0 {
            transfer::execute(&banks.tip)?;
        }
        banks.root_slot();
    }
    let bank = &banks.tip;
    bank.force_flush_accounts_cache();
    if !bank.verify_snapshot_bank(false, 0, None) {
        return Err("the hashes do not hold after advancing".into());
    }
    if bank.calculate_capitalization_for_tests() != bank.capitalization() {
        return Err("the capitalization does not hold after advancing".into());
    }
    Ok(())
}

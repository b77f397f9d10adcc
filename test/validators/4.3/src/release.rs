//! Agave 4.3.2.

#[path = "../shared/src/from_2_0.rs"]
mod from_2_0;
#[path = "../shared/src/from_3_0.rs"]
mod from_3_0;

pub use {agave_snapshots::snapshot_archive_info, from_2_0::*, from_3_0::*};

use {
    crate::{
        ledger::{Scenario, PAIR},
        load::Archives,
        slots::accounts_dirs,
        Outcome,
    },
    agave_snapshots::{
        snapshot_archive_info::SnapshotArchiveInfoGetter, snapshot_config::SnapshotConfig,
    },
    sdk::*,
    solana_accounts_db::{accounts_db::AccountsDbConfig, accounts_index::AccountsIndexConfig},
    solana_runtime::{
        bank::Bank,
        bank_forks::BankForks,
        leader_schedule_utils::leader_schedule,
        snapshot_bank_utils::{
            bank_from_snapshot_archives, bank_to_full_snapshot_archive,
            bank_to_incremental_snapshot_archive,
        },
    },
    std::{
        path::{Path, PathBuf},
        sync::{Arc, RwLock},
    },
};

pub const FLAGS: &[&str] = &[];
pub const SCENARIOS: &[Scenario] = &[PAIR];

/// A validator's defaults, but with a small index.
fn accounts_db_config() -> AccountsDbConfig {
    AccountsDbConfig {
        index: Some(AccountsIndexConfig {
            bins: Some(2),
            ..AccountsIndexConfig::default()
        }),
        ..AccountsDbConfig::default()
    }
}

/// A validator's defaults, less the two that need a particular file system or memlock limit.
fn snapshot_config(scratch: &Path, archives: &Path) -> SnapshotConfig {
    SnapshotConfig {
        full_snapshot_archives_dir: archives.into(),
        incremental_snapshot_archives_dir: archives.into(),
        bank_snapshots_dir: scratch.into(),
        use_direct_io: false,
        use_registered_io_uring_buffers: false,
        ..SnapshotConfig::default()
    }
}

pub fn restore(
    scratch: &Path,
    genesis: &GenesisConfig,
    archives: Archives,
    _flags: &[&str],
) -> Outcome<Bank> {
    Ok(bank_from_snapshot_archives(
        &accounts_dirs(scratch),
        &archives.full,
        archives.incremental.as_ref(),
        &snapshot_config(scratch, scratch),
        genesis,
        &Default::default(), // runtime configuration
        None,                // debug keys
        None,                // a leader, which would switch off the leader check
        None,                // limit on the slots to load, which would switch off the hash checks
        false,               // skip shrinking
        false,               // force an initial clean
        false,               // verify the index
        accounts_db_config(),
        None,               // update notifier
        Default::default(), // exit signal
    )?)
}

pub fn hashes_hold(bank: &Bank) -> bool {
    // The flags ask for no shrinking and no cleaning.
    bank.verify_snapshot_bank(true, false, bank.slot(), None)
}

pub fn first_bank(scratch: &Path, genesis: &GenesisConfig) -> Bank {
    Bank::new_from_genesis(
        genesis,
        Default::default(), // runtime configuration
        accounts_dirs(scratch),
        None, // debug keys
        accounts_db_config(),
        None,               // update notifier
        None,               // leader
        Default::default(), // exit signal
        None,               // genesis hash
        None,               // feature set
    )
}

pub fn forks(root: Bank) -> Arc<RwLock<BankForks>> {
    BankForks::new_rw_arc(root)
}

pub fn child(parent: &Arc<Bank>, slot: u64) -> Bank {
    let (epoch, index) = parent.get_epoch_and_slot_index(slot);
    let schedule = leader_schedule(epoch, parent).expect("no stakes for the epoch");
    Bank::new_from_parent(parent.clone(), schedule[index], slot)
}

pub fn tick(bank: &Bank, hash: &Hash) {
    bank.register_tick_for_test(hash);
}

pub fn after_root(bank: &Bank) {
    Bank::calculate_and_set_block_id_for_dcou(bank);
}

pub fn accounts(bank: &Bank) -> Outcome<Vec<(Pubkey, AccountSharedData, u64)>> {
    let mut all = Vec::new();
    bank.scan_all_accounts(|found| {
        all.extend(found.map(|(key, account, slot)| (*key, account, slot)))
    })?;
    Ok(all)
}

pub fn full_archive(scratch: &Path, bank: &Bank, dir: &Path) -> Outcome<PathBuf> {
    let archive = bank_to_full_snapshot_archive(&snapshot_config(scratch, dir), bank)?;
    Ok(archive.path().clone())
}

pub fn incremental_archive(scratch: &Path, bank: &Bank, base: u64, dir: &Path) -> Outcome<PathBuf> {
    let archive = bank_to_incremental_snapshot_archive(&snapshot_config(scratch, dir), bank, base)?;
    Ok(archive.path().clone())
}

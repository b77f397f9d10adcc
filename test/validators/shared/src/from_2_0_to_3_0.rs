//! What the releases from 2.0 to 3.0 have in common.

use {
    crate::{
        release::sdk::{AccountSharedData, Pubkey},
        Outcome,
    },
    solana_runtime::{
        bank::Bank,
        snapshot_archive_info::SnapshotArchiveInfoGetter,
        snapshot_bank_utils::{
            bank_to_full_snapshot_archive, bank_to_incremental_snapshot_archive,
        },
        snapshot_config::SnapshotConfig,
    },
    std::path::{Path, PathBuf},
};

pub fn accounts(bank: &Bank) -> Outcome<Vec<(Pubkey, AccountSharedData, u64)>> {
    Ok(bank.get_all_accounts(false)?)
}

pub fn full_archive(scratch: &Path, bank: &Bank, dir: &Path) -> Outcome<PathBuf> {
    let format = SnapshotConfig::default().archive_format;
    let archive = bank_to_full_snapshot_archive(scratch, bank, None, dir, dir, format)?;
    Ok(archive.path().clone())
}

pub fn incremental_archive(scratch: &Path, bank: &Bank, base: u64, dir: &Path) -> Outcome<PathBuf> {
    let format = SnapshotConfig::default().archive_format;
    let archive =
        bank_to_incremental_snapshot_archive(scratch, bank, base, None, dir, dir, format)?;
    Ok(archive.path().clone())
}

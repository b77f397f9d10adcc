//! Solana 1.18.26.

#[path = "../shared/src/before_3_0.rs"]
mod before_3_0;
#[path = "../shared/src/epoch_accounts_hash.rs"]
mod epoch_accounts_hash;
#[path = "../shared/src/from_1_18_to_3_0.rs"]
mod from_1_18_to_3_0;

pub use {
    before_3_0::*, epoch_accounts_hash::*, from_1_18_to_3_0::*,
    solana_runtime::snapshot_archive_info,
};

use {
    crate::{
        ledger::{Scenario, PAIR},
        load::Archives,
        slots::accounts_dirs,
        Outcome,
    },
    sdk::*,
    solana_accounts_db::accounts_db::AccountsDb,
    solana_runtime::{
        bank::Bank,
        snapshot_archive_info::SnapshotArchiveInfoGetter,
        snapshot_bank_utils::{
            bank_from_snapshot_archives, bank_to_full_snapshot_archive,
            bank_to_incremental_snapshot_archive,
        },
        snapshot_utils::ArchiveFormat::TarZstd,
    },
    solana_sdk::blake3,
    std::{
        num::NonZeroUsize,
        path::{Path, PathBuf},
    },
};

pub const FLAGS: &[&str] = &["--trust-stored-hashes"];
pub const SCENARIOS: &[Scenario] = &[PAIR];
const KEEP: NonZeroUsize = NonZeroUsize::MAX;

pub fn restore(
    scratch: &Path,
    genesis: &GenesisConfig,
    archives: Archives,
    flags: &[&str],
) -> Outcome<Bank> {
    let (bank, _) = bank_from_snapshot_archives(
        &accounts_dirs(scratch),
        scratch,
        &archives.full,
        archives.incremental.as_ref(),
        genesis,
        &Default::default(),            // runtime configuration
        None,                           // debug keys
        None,                           // builtins beyond the validator's own
        Default::default(),             // secondary indexes
        None,                           // limit on the slots to load
        Default::default(),             // shrink threshold
        archives.incremental.is_none(), // a second hash, from the index, which cannot look back at a base slot
        false,                          // skip shrinking
        false,                          // force an initial clean
        false, // verify the index: a debugging aid that rejects valid duplicates
        Some(accounts_db_config(scratch)),
        None,               // update notifier
        Default::default(), // exit signal
    )?;
    // The accounts hash is checked on another thread. A mismatch panics here.
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    if !flags.contains(&"--trust-stored-hashes") {
        check_stored_hashes(&bank)?;
    }
    Ok(bank)
}

/// The one check that a validator lacks: it takes a record's stored hash on trust, and so
/// misses altered data. Both forms of the hash, with and without the slot, are accepted.
fn check_stored_hashes(bank: &Bank) -> Outcome<()> {
    for storage in bank.get_snapshot_storages(None) {
        let slot = storage.slot();
        for record in storage.all_accounts() {
            let (pubkey, stored) = (record.pubkey(), record.hash().0);
            let with_slot = || {
                blake3::hashv(&[
                    &record.lamports().to_le_bytes(),
                    &slot.to_le_bytes(),
                    &record.rent_epoch().to_le_bytes(),
                    record.data(),
                    &[record.executable().into()],
                    record.owner().as_ref(),
                    pubkey.as_ref(),
                ])
            };
            if stored != Hash::default()
                && stored != AccountsDb::hash_account(&record, pubkey).0
                && stored.to_bytes() != with_slot().to_bytes()
            {
                return Err(format!(
                    "stored hash of {pubkey} in slot {slot} does not match the record \
                     (the validator's own checks pass)"
                )
                .into());
            }
        }
    }
    Ok(())
}

pub fn first_bank(scratch: &Path, genesis: &GenesisConfig) -> Bank {
    Bank::new_with_paths(
        genesis,
        Default::default(), // runtime configuration
        accounts_dirs(scratch),
        None,               // debug keys
        None,               // builtins beyond the validator's own
        Default::default(), // secondary indexes
        Default::default(), // shrink threshold
        false,              // leave out the builtins
        Some(accounts_db_config(scratch)),
        None,               // update notifier
        None,               // leader
        Default::default(), // exit signal
    )
}

pub fn hashes_hold(bank: &Bank) -> bool {
    // The flags ask for a second hash from the index, no shrinking and no cleaning.
    verify_with_new_hash(bank, || {
        bank.verify_snapshot_bank(true, true, false, bank.slot(), None)
    })
}

pub fn accounts(bank: &Bank) -> Outcome<Vec<(Pubkey, AccountSharedData, u64)>> {
    Ok(bank.get_all_accounts()?)
}

pub fn sanitize(_: &Bank, message: Message) -> Outcome<SanitizedMessage> {
    Ok(message.try_into()?)
}

pub fn full_archive(scratch: &Path, bank: &Bank, dir: &Path) -> Outcome<PathBuf> {
    let archive =
        bank_to_full_snapshot_archive(scratch, bank, None, dir, dir, TarZstd, KEEP, KEEP)?;
    Ok(archive.path().clone())
}

pub fn incremental_archive(scratch: &Path, bank: &Bank, base: u64, dir: &Path) -> Outcome<PathBuf> {
    let archive = bank_to_incremental_snapshot_archive(
        scratch, bank, base, None, dir, dir, TarZstd, KEEP, KEEP,
    )?;
    Ok(archive.path().clone())
}

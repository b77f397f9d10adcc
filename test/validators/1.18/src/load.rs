//! `load`: the validator's own restore, with every verification on and awaited.

use {
    crate::{slots, summary, transfer, Outcome},
    solana_accounts_db::accounts_db::{AccountsDb, CalcAccountsHashDataSource},
    solana_runtime::{
        bank::Bank,
        bank_forks::BankForks,
        snapshot_archive_info::{FullSnapshotArchiveInfo, IncrementalSnapshotArchiveInfo},
        snapshot_bank_utils::bank_from_snapshot_archives,
    },
    solana_sdk::{
        account::ReadableAccount, blake3, clock::Slot, genesis_config::GenesisConfig, hash::Hash,
    },
    std::{fs, path::Path},
};

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub advance: bool,
    pub trust_stored_hashes: bool,
}

pub fn load(
    scratch: &Path,
    genesis: &Path,
    full: &Path,
    incremental: Option<&Path>,
    options: Options,
) -> Outcome {
    let genesis: GenesisConfig = bincode::deserialize(&fs::read(genesis)?)
        .map_err(|error| format!("genesis does not parse: {error}"))?;
    let full = FullSnapshotArchiveInfo::new_from_path(full.to_owned())?;
    let incremental = incremental
        .map(|path| IncrementalSnapshotArchiveInfo::new_from_path(path.to_owned()))
        .transpose()?;
    // A second hash, from the index. It cannot look back at a base slot, so not for a pair.
    let hash_twice = incremental.is_none();

    // Checks the name, the stakes, the status cache and the bank hash.
    let (bank, _) = bank_from_snapshot_archives(
        &[slots::accounts_dir(scratch)?],
        scratch,
        &full,
        incremental.as_ref(),
        &genesis,
        &Default::default(), // runtime configuration
        None,                // debug keys
        None,                // builtins beyond the validator's own
        Default::default(),  // secondary indexes
        None,                // limit on the slots to load
        Default::default(),  // shrink threshold
        hash_twice,
        false, // skip shrinking
        false, // force an initial clean
        false, // verify the index: a debugging aid that rejects valid duplicates
        Some(slots::accounts_db_config(scratch)),
        None,               // update notifier
        Default::default(), // exit signal
    )?;
    // The accounts hash is checked on another thread; a mismatch panics here.
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    check_capitalization(&bank)?;
    if !options.trust_stored_hashes {
        check_stored_hashes(&bank)?;
    }

    let mut report = summary::of_bank(&bank)?;
    if options.advance {
        report["advancedTo"] = advance(bank)?.to_string().into();
        report["transfer"] = true.into();
    }
    Ok(report)
}

/// With an incremental accounts hash, the restore itself never checks the bank's total.
fn check_capitalization(bank: &Bank) -> Outcome<()> {
    if bank.calculate_and_verify_capitalization(false) {
        return Ok(());
    }
    Err(format!("capitalization mismatch at slot {}", bank.slot()).into())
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

/// Roots the next two slots, the first with a transfer, and, if it is near, the first slot of the
/// following epoch. (A bank collects rent for every slot it skips, which takes minutes over a
/// mainnet-sized epoch.)
fn advance(bank: Bank) -> Outcome<Slot> {
    let (slot, schedule) = (bank.slot(), bank.epoch_schedule());
    let boundary = schedule.get_first_slot_in_epoch(schedule.get_epoch(slot + 2) + 1);
    let near = (boundary - slot <= 8192).then_some(boundary);
    let forks = BankForks::new_rw_arc(bank);
    for next in [slot + 1, slot + 2].into_iter().chain(near) {
        let bank = slots::open(&forks, next);
        if next == slot + 1 {
            transfer::execute(&bank)?;
        }
        slots::root(&bank);
        check_capitalization(&bank)?;
    }
    let last = forks.read().unwrap().working_bank();
    check_hashes(&last)?;
    Ok(last.slot())
}

/// Takes the accounts hash as for a snapshot, then verifies the bank as if it had been loaded.
fn check_hashes(bank: &Bank) -> Outcome<()> {
    bank.update_accounts_hash(CalcAccountsHashDataSource::Storages, false, false);
    let holds = bank.verify_snapshot_bank(
        true,  // a second hash, from the index
        true,  // skip shrinking
        false, // force a clean
        bank.slot(),
        None, // base of an incremental hash
    );
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    if !holds {
        return Err("the hashes do not hold after advancing".into());
    }
    Ok(())
}

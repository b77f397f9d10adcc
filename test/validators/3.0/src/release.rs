//! Agave 3.0.14.

#[path = "../shared/src/from_1_18_to_3_0.rs"]
mod from_1_18_to_3_0;
#[path = "../shared/src/from_2_0.rs"]
mod from_2_0;
#[path = "../shared/src/from_2_0_to_3_0.rs"]
mod from_2_0_to_3_0;
#[path = "../shared/src/from_3_0.rs"]
mod from_3_0;

pub use {
    from_1_18_to_3_0::*, from_2_0::*, from_2_0_to_3_0::*, from_3_0::*,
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
    solana_runtime::{bank::Bank, snapshot_bank_utils::bank_from_snapshot_archives},
    std::path::Path,
};

pub const FLAGS: &[&str] = &[];
pub const SCENARIOS: &[Scenario] = &[PAIR];

pub fn restore(
    scratch: &Path,
    genesis: &GenesisConfig,
    archives: Archives,
    _flags: &[&str],
) -> Outcome<Bank> {
    let (bank, _) = bank_from_snapshot_archives(
        &accounts_dirs(scratch),
        scratch,
        &archives.full,
        archives.incremental.as_ref(),
        genesis,
        &Default::default(), // runtime configuration
        None,                // debug keys
        None,                // builtins beyond the validator's own
        None,                // limit on the slots to load
        false,               // skip shrinking
        false,               // force an initial clean
        false,               // verify the index: a debugging aid that rejects valid duplicates
        Some(accounts_db_config(scratch)),
        None,               // update notifier
        Default::default(), // exit signal
    )?;
    // The accounts hash is checked on another thread. A mismatch panics here.
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    Ok(bank)
}

pub fn first_bank(scratch: &Path, genesis: &GenesisConfig) -> Bank {
    Bank::new_with_paths(
        genesis,
        Default::default(), // runtime configuration
        accounts_dirs(scratch),
        None,  // debug keys
        None,  // builtins beyond the validator's own
        false, // leave out the builtins
        Some(accounts_db_config(scratch)),
        None,               // update notifier
        None,               // leader
        Default::default(), // exit signal
        None,               // genesis hash
        None,               // feature set
    )
}

pub fn after_root(_: &Bank) {}

pub fn hashes_hold(bank: &Bank) -> bool {
    // The flags ask for no shrinking and no cleaning.
    let holds = bank.verify_snapshot_bank(true, false, bank.slot(), None);
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    holds
}

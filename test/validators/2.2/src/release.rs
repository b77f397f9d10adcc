//! Agave 2.2.20.

#[path = "../shared/src/before_3_0.rs"]
mod before_3_0;
#[path = "../shared/src/epoch_accounts_hash.rs"]
mod epoch_accounts_hash;
#[path = "../shared/src/from_1_18_to_3_0.rs"]
mod from_1_18_to_3_0;
#[path = "../shared/src/from_2_0.rs"]
mod from_2_0;
#[path = "../shared/src/from_2_0_to_3_0.rs"]
mod from_2_0_to_3_0;

pub use {
    before_3_0::*, epoch_accounts_hash::*, from_1_18_to_3_0::*, from_2_0::*, from_2_0_to_3_0::*,
    solana_runtime::snapshot_archive_info,
};

use {
    crate::{ledger::Scenario, load::Archives, slots::accounts_dirs, Outcome},
    sdk::*,
    solana_accounts_db::accounts_db::AccountsDbConfig,
    solana_runtime::{bank::Bank, snapshot_bank_utils::bank_from_snapshot_archives},
    std::path::Path,
};

const LATTICE: &str = "LTHasHQX6661DaDD4S6A2TFi6QBuiwXKv66fB1obfHq";
const NO_DELTA_HASH: &str = "LTdLt9Ycbyoipz5fLysCi1NnDnASsZfmJLJXts5ZxZz";
const LATTICE_IN_NAME: &str = "LTsNAP8h1voEVVToMNBNqoiNQex4aqfUrbFhRH3mSQ2";

pub const FLAGS: &[&str] = &[];

/// Epochs of 400 slots are long enough for an epoch accounts hash. It is taken in slot 100, and it
/// goes into the bank hash in slot 300.
pub const SCENARIOS: &[Scenario] = &[
    Scenario {
        name: "before-lattice",
        slots_per_epoch: 400,
        late_features: &[
            (LATTICE, None),
            (NO_DELTA_HASH, None),
            (LATTICE_IN_NAME, None),
        ],
        slots: &[1, 2, 100, 149, 150, 299, 300],
        archives: &[150, 299, 300],
    },
    Scenario {
        name: "lattice-activation",
        slots_per_epoch: 400,
        late_features: &[
            (LATTICE, Some(390)),
            (NO_DELTA_HASH, Some(403)),
            (LATTICE_IN_NAME, Some(403)),
        ],
        slots: &[1, 100, 300, 389, 390, 400, 401, 402, 403, 800, 801, 802],
        archives: &[390, 402, 802],
    },
];

/// The validator keeps a lattice hash by default, even before the feature puts it into the bank hash.
fn validator_config(scratch: &Path) -> AccountsDbConfig {
    AccountsDbConfig {
        enable_experimental_accumulator_hash: true,
        // The default opens a file for each of 65,536 bins.
        hash_calculation_pubkey_bins: Some(4),
        ..accounts_db_config(scratch)
    }
}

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
        false,               // a second Merkle hash, from the index
        false,               // skip shrinking
        false,               // force an initial clean
        false,               // verify the index: a debugging aid that rejects valid duplicates
        Some(validator_config(scratch)),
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
        Some(validator_config(scratch)),
        None,               // update notifier
        None,               // leader
        Default::default(), // exit signal
        None,               // genesis hash
        None,               // feature set
    )
}

pub fn hashes_hold(bank: &Bank) -> bool {
    // The flags ask for no second hash, no shrinking and no cleaning.
    verify_with_new_hash(bank, || {
        bank.verify_snapshot_bank(false, true, false, bank.slot(), None, None)
    })
}

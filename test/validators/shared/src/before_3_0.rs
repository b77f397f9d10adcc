//! What the releases up to 2.3 have in common.

use {crate::Outcome, solana_runtime::bank::Bank};

/// These releases have one crate for all the types that the loaders use.
pub mod sdk {
    pub use solana_sdk::{
        account::{AccountSharedData, ReadableAccount},
        epoch_schedule::EpochSchedule,
        fee_calculator::FeeRateGovernor,
        genesis_config::GenesisConfig,
        hash::Hash,
        message::{Message, SanitizedMessage},
        pubkey::Pubkey,
        signature::{keypair_from_seed, Keypair, Signer},
        system_transaction::transfer,
    };
}

pub fn capitalization_holds(bank: &Bank) -> bool {
    bank.calculate_and_verify_capitalization(false)
}

/// These releases can only count the total again, which must not hide an earlier mismatch.
pub fn raise_capitalization(bank: &Bank, lamports: u64) -> Outcome<()> {
    let before = bank.set_capitalization();
    if before.checked_add(lamports) != Some(bank.capitalization()) {
        return Err(format!("capitalization mismatch at slot {}", bank.slot()).into());
    }
    Ok(())
}

//! What the releases from 3.0 on have in common.

use {crate::Outcome, solana_runtime::bank::Bank};

/// These releases have a crate for each of the types that the loaders use.
pub mod sdk {
    pub use {
        solana_account::{AccountSharedData, ReadableAccount},
        solana_epoch_schedule::EpochSchedule,
        solana_fee_calculator::FeeRateGovernor,
        solana_genesis_config::GenesisConfig,
        solana_hash::Hash,
        solana_keypair::{keypair_from_seed, Keypair},
        solana_message::{Message, SanitizedMessage},
        solana_pubkey::Pubkey,
        solana_signer::Signer,
        solana_system_transaction::transfer,
    };
}

pub fn capitalization_holds(bank: &Bank) -> bool {
    bank.calculate_capitalization_for_tests() == bank.capitalization()
}

pub fn raise_capitalization(bank: &Bank, lamports: u64) -> Outcome<()> {
    bank.set_capitalization_for_tests(bank.capitalization() + lamports);
    Ok(())
}

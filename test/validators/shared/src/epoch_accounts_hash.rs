//! The background work of the releases from 1.18 to 2.3.

use {
    solana_accounts_db::accounts_db::CalcAccountsHashDataSource::Storages,
    solana_runtime::bank::{epoch_accounts_hash_utils as eah, Bank},
};

/// Takes the epoch accounts hash when one is due.
pub fn after_root(bank: &Bank) {
    let start = eah::calculation_start(bank);
    if eah::is_enabled_this_epoch(bank) && bank.parent_slot() < start && start <= bank.slot() {
        let manager = &bank.rc.accounts.accounts_db.epoch_accounts_hash_manager;
        manager.set_in_flight(bank.slot());
        let hash = bank.update_accounts_hash(Storages, false, false);
        manager.set_valid(hash.into(), bank.slot());
    }
}

/// Takes the accounts hash as for a snapshot, and then runs `verify`, which may go on in the background.
pub fn verify_with_new_hash(bank: &Bank, verify: impl FnOnce() -> bool) -> bool {
    bank.update_accounts_hash(Storages, false, false);
    let holds = verify();
    bank.wait_for_initial_accounts_hash_verification_completed_for_tests();
    holds
}

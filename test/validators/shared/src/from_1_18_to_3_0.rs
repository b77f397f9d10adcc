//! What the releases from 1.18 to 3.0 have in common.

use {
    crate::release::sdk::Hash,
    solana_accounts_db::{
        accounts_db::AccountsDbConfig,
        accounts_index::{AccountsIndexConfig, IndexLimitMb},
    },
    solana_runtime::{bank::Bank, bank_forks::BankForks},
    std::{
        path::Path,
        sync::{Arc, RwLock},
    },
};

/// A validator's defaults, but with a small index in memory.
pub fn accounts_db_config(scratch: &Path) -> AccountsDbConfig {
    AccountsDbConfig {
        index: Some(AccountsIndexConfig {
            bins: Some(2),
            index_limit_mb: IndexLimitMb::InMemOnly,
            ..AccountsIndexConfig::default()
        }),
        base_working_path: Some(scratch.to_owned()),
        ..AccountsDbConfig::default()
    }
}

pub fn forks(root: Bank) -> Arc<RwLock<BankForks>> {
    BankForks::new_rw_arc(root)
}

/// These releases do not check who leads a slot, so the parent's leader goes on.
pub fn child(parent: &Arc<Bank>, slot: u64) -> Bank {
    Bank::new_from_parent(parent.clone(), parent.collector_id(), slot)
}

pub fn tick(bank: &Bank, hash: &Hash) {
    bank.register_tick_for_test(hash);
}

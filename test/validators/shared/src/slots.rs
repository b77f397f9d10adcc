//! The life of a slot, as replay and the background services drive it.

use {
    crate::release::{self, sdk::Hash},
    sha2::{Digest, Sha256},
    solana_runtime::{bank::Bank, bank_forks::BankForks},
    std::{
        fs,
        path::{Path, PathBuf},
        sync::{Arc, RwLock},
    },
};

/// A single fork.
pub struct Slots {
    pub tip: Arc<Bank>,
    forks: Arc<RwLock<BankForks>>,
}

impl Slots {
    pub fn after(root: Bank) -> Self {
        let forks = release::forks(root);
        let tip = forks.read().unwrap().working_bank();
        Self { tip, forks }
    }

    pub fn open(&mut self, slot: u64) {
        let bank = release::child(&self.tip, slot);
        let mut forks = self.forks.write().unwrap();
        forks.insert(bank);
        self.tip = forks.working_bank();
    }

    /// Ticks to the end of the open slot, freezes it, makes it the root and writes its storage.
    pub fn root(&self) {
        let bank = &self.tip;
        let blockhash = Hash::new_from_array(Sha256::digest(bank.last_blockhash()).into());
        while !bank.is_complete() {
            release::tick(bank, &blockhash);
        }
        bank.freeze();
        bank.squash();
        bank.force_flush_accounts_cache();
        release::after_root(bank);
    }
}

/// Storages live in accounts/run, as on a validator.
pub fn accounts_dirs(scratch: &Path) -> Vec<PathBuf> {
    let run = scratch.join("accounts/run");
    fs::create_dir_all(&run).expect("a folder for the storages");
    vec![run]
}

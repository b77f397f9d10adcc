//! A single fork, and the life of its slots.

use {
    sha2::{Digest, Sha256},
    solana_clock::Slot,
    solana_hash::Hash,
    solana_runtime::{bank::Bank, bank_forks::BankForks, leader_schedule_utils::leader_schedule},
    std::sync::{Arc, RwLock},
};

pub struct Banks {
    pub tip: Arc<Bank>,
    forks: Arc<RwLock<BankForks>>,
}

impl Banks {
    pub fn new(root: Bank) -> Self {
        let forks = BankForks::new_rw_arc(root);
        let tip = forks.read().unwrap().root_bank();
        Self { tip, forks }
    }

    /// Starts `slot` under its scheduled leader.
    pub fn open_slot(&mut self, slot: Slot) {
        let (epoch, index) = self.tip.get_epoch_and_slot_index(slot);
        let schedule = leader_schedule(epoch, &self.tip).expect("no stakes for the epoch");
        let bank = Bank::new_from_parent(self.tip.clone(), schedule[index], slot);
        let inserted = self.forks.write().unwrap().insert(bank);
        self.tip = inserted.clone_without_scheduler();
    }

    /// Ticks to the end of the open slot, freezes it and makes it the root.
    pub fn root_slot(&self) {
        let bank = &self.tip;
        let blockhash = Hash::new_from_array(Sha256::digest(bank.last_blockhash()).into());
        while !bank.is_complete() {
            bank.register_tick_for_test(&blockhash);
        }
        Bank::calculate_and_set_block_id_for_dcou(bank);
        bank.squash();
        let mut forks = self.forks.write().unwrap();
        forks.set_root(bank.slot(), None, None);
    }
}

//! The life of a slot, as replay and the background services drive it.

use {
    rand::{distributions::WeightedIndex, prelude::Distribution, SeedableRng},
    rand_chacha::ChaChaRng,
    solana_accounts_db::{
        accounts_db::{AccountsDbConfig, CalcAccountsHashDataSource},
        accounts_index::{AccountsIndexConfig, IndexLimitMb},
    },
    solana_runtime::{
        bank::{epoch_accounts_hash_utils as eah, Bank},
        bank_forks::BankForks,
    },
    solana_sdk::{
        clock::{Slot, NUM_CONSECUTIVE_LEADER_SLOTS},
        hash::hashv,
        pubkey::Pubkey,
    },
    std::{
        cmp::Reverse,
        fs, io,
        path::{Path, PathBuf},
        sync::{Arc, RwLock},
    },
};

/// A validator's defaults, but with a small index in memory.
pub fn accounts_db_config(scratch: &Path) -> AccountsDbConfig {
    AccountsDbConfig {
        index: Some(AccountsIndexConfig {
            bins: Some(2),
            flush_threads: Some(1),
            index_limit_mb: IndexLimitMb::InMemOnly,
            ..AccountsIndexConfig::default()
        }),
        base_working_path: Some(scratch.to_owned()),
        ..AccountsDbConfig::default()
    }
}

/// Storages live in accounts/run, as on a validator.
pub fn accounts_dir(scratch: &Path) -> io::Result<PathBuf> {
    let run = scratch.join("accounts/run");
    fs::create_dir_all(&run)?;
    Ok(run)
}

/// Starts `slot` on top of the newest bank, under its scheduled leader.
pub fn open(forks: &RwLock<BankForks>, slot: Slot) -> Arc<Bank> {
    let parent = forks.read().unwrap().working_bank();
    let leader = leader(&parent, slot).unwrap_or(*parent.collector_id());
    let bank = Bank::new_from_parent(parent, &leader, slot);
    let bank = forks.write().unwrap().insert(bank);
    bank.clone_without_scheduler()
}

/// Registers the remaining ticks and freezes the bank.
fn freeze(bank: &Bank) {
    while !bank.is_complete() {
        let height = bank.tick_height().to_le_bytes();
        bank.register_tick_for_test(&hashv(&[bank.last_blockhash().as_ref(), &height]));
    }
    bank.freeze();
}

/// Roots the bank, writes its storage and, when one is due, takes the epoch accounts hash.
pub fn root(bank: &Bank) {
    freeze(bank);
    bank.squash();
    bank.force_flush_accounts_cache();

    let start = eah::calculation_start(bank);
    if eah::is_enabled_this_epoch(bank) && bank.parent_slot() < start && start <= bank.slot() {
        let manager = &bank.rc.accounts.accounts_db.epoch_accounts_hash_manager;
        manager.set_in_flight(bank.slot());
        let hash = bank.update_accounts_hash(CalcAccountsHashDataSource::Storages, false, false);
        manager.set_valid(hash.into(), bank.slot());
    }
}

/// The stake-weighted draw for `slot`; None if its epoch has no stake.
fn leader(bank: &Bank, slot: Slot) -> Option<Pubkey> {
    let (epoch, index) = bank.get_epoch_and_slot_index(slot);
    let staked = bank.epoch_staked_nodes(epoch)?;
    let mut nodes: Vec<_> = staked.iter().map(|(key, stake)| (*stake, *key)).collect();
    nodes.sort_by_key(|node| Reverse(*node));

    let mut seed = [0; 32];
    seed[..8].copy_from_slice(&epoch.to_le_bytes());
    let weights = WeightedIndex::new(nodes.iter().map(|node| node.0)).ok()?;
    let mut draws = weights.sample_iter(ChaChaRng::from_seed(seed));
    Some(nodes[draws.nth((index / NUM_CONSECUTIVE_LEADER_SLOTS) as usize)?].1)
}

//! Loads an archive as a starting validator does.

use crate::{archive, chain::root, summary, transfer, Result};
use serde_json::{json, Value};
use solana_runtime::bank::Bank;
use solana_sdk::{genesis_config::GenesisConfig, native_loader, sysvar};
use std::{
    fs,
    path::Path,
    sync::{atomic::Ordering, Arc},
};

const SLOTS_TO_ADVANCE: u64 = 3;

pub fn verify(genesis: &Path, archive: &Path, advance: bool) -> Result<Value> {
    let genesis: GenesisConfig = bincode::deserialize(&fs::read(genesis)?)?;
    let scratch = tempfile::tempdir()?;
    // This recomputes each live account's hash, the accounts hash and the bank hash.
    let (bank, named) = archive::load(archive, scratch.path())?;
    let found = (bank.slot(), bank.get_accounts_hash());
    if found != named {
        return Err(format!("the file name says {:?}, the bank {:?}", named, found).into());
    }
    check_capitalization(&bank, &genesis)?;

    let mut summary = summary::extend(json!({ "ok": true }), &bank);
    if advance {
        build_on(bank, &genesis)?;
        summary["transfer"] = true.into();
    }
    Ok(summary)
}

/// By how much the capitalization exceeds what this release would count, and how many lamports
/// that leaves out: one of each builtin and sysvar. The rewards pools are in neither figure.
fn surplus(bank: &Bank, genesis: &GenesisConfig) -> (i128, i128) {
    let (mut held, mut uncounted) = (0, 0);
    for (pubkey, account) in summary::live_accounts(bank) {
        if !genesis.rewards_pools.contains_key(&pubkey) {
            held += i128::from(account.lamports);
        }
        if native_loader::check_id(&account.owner) || sysvar::check_id(&account.owner) {
            uncounted += 1;
        }
    }
    (
        i128::from(bank.capitalization()) + uncounted - held,
        uncounted,
    )
}

/// Validators of this age make no such check.
fn check_capitalization(bank: &Bank, genesis: &GenesisConfig) -> Result<()> {
    let (surplus, uncounted) = surplus(bank, genesis);
    // This release counts storage rewards that it pays to no account.
    let has_unpaid_storage_rewards = bank.epoch() > 0 && bank.inflation().storage > 0.0;
    // A bank that comes from a later release counts every lamport.
    if surplus == 0 || surplus == uncounted || (surplus > 0 && has_unpaid_storage_rewards) {
        return Ok(());
    }
    Err(format!("capitalization is off by {} lamports", surplus).into())
}

/// Roots the next slots, the first with a transfer, then checks the last as if it had been loaded.
fn build_on(bank: Bank, genesis: &GenesisConfig) -> Result<()> {
    let (before, _) = surplus(&bank, genesis);
    let mut bank = Arc::new(bank);
    // This release loses rent on its way to the validators when stake times rent overflows, or
    // when it cannot read their vote accounts. That is no fault of the archive.
    let mut rent = 0;
    for step in 0..SLOTS_TO_ADVANCE {
        let child = Bank::new_from_parent(&bank, bank.collector_id(), bank.slot() + 1);
        if step == 0 {
            transfer::execute(&child)?;
        }
        root(&child);
        rent += child.collected_rent.load(Ordering::Relaxed);
        bank = Arc::new(child);
    }
    bank.update_accounts_hash();
    if !bank.verify_snapshot_bank() {
        return Err("the hashes do not hold after advancing".into());
    }
    // Whichever rule the archive followed, the new slots follow this release's.
    let drift = surplus(&bank, genesis).0 - before;
    if drift < 0 || drift > i128::from(rent) {
        return Err(format!("advancing put the capitalization off by {} lamports", drift).into());
    }
    Ok(())
}

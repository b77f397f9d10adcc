//! Solana 1.14.29.

#[path = "../shared/src/before_3_0.rs"]
mod before_3_0;

pub use {before_3_0::*, solana_runtime::snapshot_archive_info};

use {
    crate::{
        ledger::{Scenario, PAIR},
        load::Archives,
        slots::accounts_dirs,
        Outcome,
    },
    sdk::*,
    solana_bpf_loader_program::process_instruction_jit,
    solana_runtime::{
        accounts_db::AccountsDbConfig,
        accounts_index::{AccountsIndexConfig, IndexLimitMb},
        bank::{Bank, VerifyBankHash},
        bank_forks::BankForks,
        builtins::{Builtin, Builtins},
        snapshot_archive_info::SnapshotArchiveInfoGetter,
        snapshot_utils::{
            bank_from_snapshot_archives, bank_to_full_snapshot_archive,
            bank_to_incremental_snapshot_archive, ArchiveFormat::TarZstd,
        },
    },
    solana_sdk::{bpf_loader, bpf_loader_deprecated, bpf_loader_upgradeable},
    std::{
        path::{Path, PathBuf},
        sync::{Arc, RwLock},
    },
};

pub const FLAGS: &[&str] = &[];
pub const SCENARIOS: &[Scenario] = &[PAIR];
const KEEP: usize = usize::MAX;

/// The validator adds these to the runtime's builtins, in solana-ledger's builtins.rs.
fn bpf_loaders() -> Builtins {
    let loaders = [
        (
            "solana_bpf_loader_deprecated_program",
            bpf_loader_deprecated::id(),
        ),
        ("solana_bpf_loader_program", bpf_loader::id()),
        (
            "solana_bpf_loader_upgradeable_program",
            bpf_loader_upgradeable::id(),
        ),
    ];
    Builtins {
        genesis_builtins: loaders
            .map(|(name, id)| Builtin::new(name, id, process_instruction_jit))
            .into(),
        feature_transitions: vec![],
    }
}

/// A validator's defaults, but with a small index in memory.
fn accounts_db_config(scratch: &Path) -> AccountsDbConfig {
    AccountsDbConfig {
        index: Some(AccountsIndexConfig {
            bins: Some(2),
            index_limit_mb: IndexLimitMb::InMemOnly,
            ..AccountsIndexConfig::default()
        }),
        accounts_hash_cache_path: Some(scratch.to_owned()),
        ..AccountsDbConfig::default()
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
        None, // debug keys
        Some(&bpf_loaders()),
        Default::default(), // secondary indexes
        true,               // cache accounts
        None,               // limit on the slots to load
        Default::default(), // shrink threshold
        false,              // a second hash, from the index
        false,              // skip shrinking
        false,              // verify the index
        Some(accounts_db_config(scratch)),
        None, // update notifier
    )?;
    // The accounts hash is checked on another thread. A second check is the only way to wait for it.
    if !accounts_hash_holds(&bank) {
        return Err("the accounts hash does not hold".into());
    }
    Ok(bank)
}

fn accounts_hash_holds(bank: &Bank) -> bool {
    bank.verify_bank_hash(VerifyBankHash {
        test_hash_calculation: false,
        can_cached_slot_be_unflushed: false,
        ignore_mismatch: false,
        require_rooted_bank: false,
        run_in_background: false,
        store_hash_raw_data_for_debug: false,
    })
}

pub fn hashes_hold(bank: &Bank) -> bool {
    bank.update_accounts_hash();
    // The flags ask for a second hash from the index, and no shrinking.
    bank.verify_snapshot_bank(true, true, None) && accounts_hash_holds(bank)
}

pub fn first_bank(scratch: &Path, genesis: &GenesisConfig) -> Bank {
    Bank::new_with_paths(
        genesis,
        accounts_dirs(scratch),
        None, // debug keys
        Some(&bpf_loaders()),
        Default::default(), // secondary indexes
        true,               // cache accounts
        Default::default(), // shrink threshold
        false,              // leave out the builtins
        Some(accounts_db_config(scratch)),
        None, // update notifier
    )
}

pub fn forks(root: Bank) -> Arc<RwLock<BankForks>> {
    Arc::new(RwLock::new(BankForks::new(root)))
}

/// This release does not check who leads a slot, so the parent's leader goes on.
pub fn child(parent: &Arc<Bank>, slot: u64) -> Bank {
    Bank::new_from_parent(parent, parent.collector_id(), slot)
}

pub fn tick(bank: &Bank, hash: &Hash) {
    bank.register_tick(hash);
}

pub fn after_root(_: &Bank) {}

pub fn accounts(bank: &Bank) -> Outcome<Vec<(Pubkey, AccountSharedData, u64)>> {
    Ok(bank.get_all_accounts_with_modified_slots()?)
}

pub fn sanitize(_: &Bank, message: Message) -> Outcome<SanitizedMessage> {
    Ok(message.try_into()?)
}

pub fn full_archive(scratch: &Path, bank: &Bank, dir: &Path) -> Outcome<PathBuf> {
    let archive =
        bank_to_full_snapshot_archive(scratch, bank, None, dir, dir, TarZstd, KEEP, KEEP)?;
    Ok(archive.path().clone())
}

pub fn incremental_archive(scratch: &Path, bank: &Bank, base: u64, dir: &Path) -> Outcome<PathBuf> {
    let archive = bank_to_incremental_snapshot_archive(
        scratch, bank, base, None, dir, dir, TarZstd, KEEP, KEEP,
    )?;
    Ok(archive.path().clone())
}

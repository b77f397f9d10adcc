//! Calls solana-ledger's archive writer and loader.

use crate::{chain, chain::Chain, snapshot_utils, summary, Result};
use serde_json::json;
use solana_runtime::bank::Bank;
use solana_sdk::{clock::Slot, hash::Hash};
use std::{fs, os::unix::fs::symlink, path::Path};

/// Returns the verified bank, and the slot and hash in the archive's name.
pub fn load(archive: &Path, scratch: &Path) -> Result<(Bank, (Slot, Hash))> {
    let name = archive.file_name().ok_or("the archive has no name")?;
    symlink(fs::canonicalize(archive)?, scratch.join(name))?;
    let (path, named) = snapshot_utils::get_highest_snapshot_archive_path(scratch)
        .ok_or("this release does not recognise the file name")?;
    let accounts = [scratch.join("accounts")];
    let bank = snapshot_utils::bank_from_archive(&accounts, &[], &scratch.into(), path)?;
    Ok((bank, named))
}

/// Writes genesis.bin, the archive of the chain's last bank, and expected.json.
pub fn write_fixture(chain: &Chain, dir: &Path) -> Result<()> {
    let bank = &chain.bank;
    chain::root(bank);
    fs::create_dir_all(dir)?;
    chain.genesis.write(dir)?;

    let scratch = tempfile::tempdir()?;
    let (scratch, storages) = (scratch.path(), bank.get_snapshot_storages());
    let manifest = snapshot_utils::add_snapshot(scratch, bank, &storages)?;
    let roots = bank.src.roots();
    let package =
        snapshot_utils::package_snapshot(bank, &manifest, scratch, &roots, scratch, storages)?;
    snapshot_utils::archive_snapshot_package(&package)?;
    let name = package
        .tar_output_file
        .file_name()
        .ok_or("the archive has no name")?;
    fs::copy(&package.tar_output_file, dir.join(name))?;

    let head = json!({
        "files": [name.to_str()],
        "version": snapshot_utils::SNAPSHOT_VERSION,
        "snapshotHash": bank.get_accounts_hash().to_string(),
    });
    let text = serde_json::to_string_pretty(&[summary::extend(head, bank)])? + "\n";
    Ok(fs::write(dir.join("expected.json"), text)?)
}

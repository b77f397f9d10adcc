//! Hands an archive to solana-ledger's loader.

use crate::{bank_forks::CompressionType::NoCompression, snapshot_utils, Result};
use solana_runtime::bank::Bank;
use solana_sdk::{clock::Slot, genesis_config::GenesisConfig, hash::Hash};
use std::{fs, os::unix::fs::symlink, path::Path};

/// Returns the verified bank, and the slot and hash in the archive's name.
pub fn load(
    genesis: &GenesisConfig,
    archive: &Path,
    scratch: &Path,
) -> Result<(Bank, (Slot, Hash))> {
    let mut name = archive
        .file_name()
        .ok_or("the archive has no name")?
        .to_owned();
    // The loader reads a plain tar, but the release's search for archives passes over `.tar`.
    let is_plain = archive.extension() == Some("tar".as_ref());
    if is_plain {
        name.push(".gz");
    }
    symlink(fs::canonicalize(archive)?, scratch.join(name))?;
    let (path, (slot, hash, compression)) =
        snapshot_utils::get_highest_snapshot_archive_path(scratch)
            .ok_or("this release does not recognise the file name")?;

    let bank = snapshot_utils::bank_from_archive(
        &[scratch.join("accounts")],
        &[],
        &scratch.into(),
        path,
        if is_plain { NoCompression } else { compression },
        genesis,
    )?;
    Ok((bank, (slot, hash)))
}

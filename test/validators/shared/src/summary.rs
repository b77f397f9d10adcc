//! The figures that `load` prints, taken from a bank.

use {
    crate::{
        release::{self, sdk::ReadableAccount},
        Outcome,
    },
    serde_json::json,
    sha2::{Digest, Sha256},
    solana_runtime::bank::Bank,
};

/// Holds every live account in memory.
pub fn of_bank(bank: &Bank) -> Outcome {
    let mut accounts = release::accounts(bank)?;
    accounts.retain(|(_, account, _)| account.lamports() > 0);
    accounts.sort_unstable_by_key(|(pubkey, ..)| pubkey.to_bytes());

    let mut digest = Sha256::new();
    let mut data_bytes = 0;
    for (pubkey, account, _) in &accounts {
        digest.update(pubkey);
        digest.update(account.lamports().to_le_bytes());
        digest.update(account.owner());
        digest.update([u8::from(account.executable())]);
        digest.update(account.rent_epoch().to_le_bytes());
        digest.update((account.data().len() as u64).to_le_bytes());
        digest.update(account.data());
        data_bytes += account.data().len();
    }
    Ok(json!({
        "slot": bank.slot().to_string(),
        "epoch": bank.epoch().to_string(),
        "bankHash": bank.hash().to_string(),
        "capitalization": bank.capitalization().to_string(),
        "liveAccounts": accounts.len(),
        "liveDataBytes": data_bytes,
        "stateDigest": format!("{:x}", digest.finalize()),
    }))
}

//! The figures that `load` prints, read from a frozen bank.

use {
    crate::Result,
    serde_json::{Value, json},
    sha2::{Digest, Sha256},
    solana_account::ReadableAccount,
    solana_runtime::bank::Bank,
};

pub fn bank_figures(bank: &Bank) -> Value {
    json!({
        "slot": bank.slot().to_string(),
        "epoch": bank.epoch().to_string(),
        "bankHash": bank.hash().to_string(),
        "capitalization": bank.capitalization().to_string(),
    })
}

/// `bank_figures` plus those that need a scan. Holds every live account in memory.
pub fn all_figures(bank: &Bank) -> Result<Value> {
    let mut live = Vec::new();
    bank.scan_all_accounts(|found| {
        if let Some((pubkey, account, _slot)) = found
            && account.lamports() > 0
        {
            live.push((pubkey.to_bytes(), account));
        }
    })?;
    live.sort_unstable_by(|a, b| a.0.cmp(&b.0));

    let mut digest = Sha256::new();
    let mut data_bytes = 0;
    for (pubkey, account) in &live {
        digest.update(pubkey);
        digest.update(account.lamports().to_le_bytes());
        digest.update(account.owner());
        digest.update([u8::from(account.executable())]);
        digest.update(account.rent_epoch().to_le_bytes());
        digest.update((account.data().len() as u64).to_le_bytes());
        digest.update(account.data());
        data_bytes += account.data().len();
    }

    let mut figures = bank_figures(bank);
    figures["liveAccounts"] = live.len().into();
    figures["liveDataBytes"] = data_bytes.into();
    figures["stateDigest"] = hex(&digest.finalize()).into();
    Ok(figures)
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

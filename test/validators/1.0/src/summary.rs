//! The figures that `load` prints, taken from a bank.

use serde_json::{json, Value};
use solana_runtime::bank::Bank;
use solana_sdk::{account::Account, hash::Hasher, pubkey::Pubkey};

/// Every account with lamports, in pubkey order.
pub fn live_accounts(bank: &Bank) -> Vec<(Pubkey, Account)> {
    let mut accounts = bank.get_program_accounts(None);
    accounts.retain(|(_, account)| account.lamports > 0);
    accounts.sort_by_key(|(pubkey, _)| *pubkey);
    accounts
}

/// Adds the bank's figures to the JSON object `head`.
pub fn extend(mut head: Value, bank: &Bank) -> Value {
    let accounts = live_accounts(bank);
    let data_bytes: usize = accounts.iter().map(|(_, account)| account.data.len()).sum();
    head["slot"] = json!(bank.slot().to_string());
    head["epoch"] = json!(bank.epoch().to_string());
    head["bankHash"] = json!(bank.hash().to_string());
    head["capitalization"] = json!(bank.capitalization().to_string());
    head["liveAccounts"] = json!(accounts.len());
    head["liveDataBytes"] = json!(data_bytes);
    head["stateDigest"] = json!(state_digest(&accounts));
    head
}

fn state_digest(accounts: &[(Pubkey, Account)]) -> String {
    let mut sha256 = Hasher::default();
    for (pubkey, account) in accounts {
        sha256.hashv(&[
            pubkey.as_ref(),
            &account.lamports.to_le_bytes(),
            account.owner.as_ref(),
            &[account.executable as u8],
            &account.rent_epoch.to_le_bytes(),
            &(account.data.len() as u64).to_le_bytes(),
            &account.data,
        ]);
    }
    hex::encode(sha256.result())
}

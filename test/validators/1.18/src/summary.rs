//! The figures that `load` prints, taken from a bank.

use {
    crate::Outcome,
    serde_json::json,
    solana_runtime::bank::Bank,
    solana_sdk::{account::ReadableAccount, hash::Hasher},
};

pub fn of_bank(bank: &Bank) -> Outcome {
    let mut accounts = bank.get_all_accounts()?;
    accounts.retain(|(_, account, _)| account.lamports() > 0);
    accounts.sort_by_key(|(pubkey, ..)| *pubkey);

    let mut digest = Hasher::default();
    let mut data_bytes = 0;
    for (pubkey, account, _) in &accounts {
        digest.hashv(&[
            pubkey.as_ref(),
            &account.lamports().to_le_bytes(),
            account.owner().as_ref(),
            &[account.executable().into()],
            &account.rent_epoch().to_le_bytes(),
            &(account.data().len() as u64).to_le_bytes(),
            account.data(),
        ]);
        data_bytes += account.data().len();
    }
    Ok(json!({
        "slot": bank.slot().to_string(),
        "epoch": bank.epoch().to_string(),
        "bankHash": bank.hash().to_string(),
        "capitalization": bank.capitalization().to_string(),
        "liveAccounts": accounts.len(),
        "liveDataBytes": data_bytes,
        "stateDigest": hex(digest.result().as_ref()),
    }))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

//! One signed system transfer, to show that a loaded bank can execute transactions.

use {
    crate::{
        release::{
            self,
            sdk::{keypair_from_seed, transfer, AccountSharedData, Keypair, Pubkey, Signer},
        },
        Outcome,
    },
    sha2::{Digest, Sha256},
    solana_runtime::bank::Bank,
};

/// The address of the system program is all zeros.
pub fn wallet(lamports: u64) -> AccountSharedData {
    AccountSharedData::new(lamports, 0, &Pubkey::default())
}

pub fn keypair(seed: impl AsRef<[u8]>) -> Keypair {
    keypair_from_seed(&Sha256::digest(seed)).expect("a seed of 32 bytes")
}

/// Runs the transfer in an open bank. No key of the ledger is at hand, so the payer is made here.
pub fn execute(bank: &Bank) -> Outcome<()> {
    // Keys that derive from the parent's bank hash are new to the ledger, yet the same on every run.
    let [payer, recipient] =
        ["payer", "recipient"].map(|role| keypair(format!("{} {role}", bank.parent_hash())));
    let (from, to) = (payer.pubkey(), recipient.pubkey());
    // Both accounts stay exempt from rent, and their balances differ.
    let kept = bank.get_minimum_balance_for_rent_exemption(0) + 1;
    let sent = kept + 1;
    let transaction = transfer(&payer, &to, sent, bank.last_blockhash());
    let fee = bank
        .get_fee_for_message(&release::sanitize(bank, transaction.message.clone())?)
        .ok_or("the transfer failed: the bank has no fee for its last blockhash")?;
    let funds = kept + sent + fee;
    bank.store_account(&from, &wallet(funds));
    release::raise_capitalization(bank, funds)?;

    transaction
        .verify()
        .and_then(|()| bank.process_transaction(&transaction))
        .map_err(|error| format!("the transfer failed: {error:?}"))?;
    check_balance(bank, "payer", &from, kept)?;
    check_balance(bank, "recipient", &to, sent)
}

fn check_balance(bank: &Bank, role: &str, address: &Pubkey, expected: u64) -> Outcome<()> {
    let found = bank.get_balance(address);
    if found != expected {
        let error = format!("after the transfer the {role} holds {found} lamports, not {expected}");
        return Err(error.into());
    }
    Ok(())
}

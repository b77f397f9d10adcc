//! One signed system transfer, to show that a loaded bank can execute transactions.

use crate::Result;
use solana_runtime::bank::Bank;
use solana_sdk::{
    account::Account,
    hash::hashv,
    pubkey::Pubkey,
    signature::{keypair_from_seed, Keypair, Signer},
    system_program, system_transaction,
};
use std::sync::atomic::Ordering;

/// Runs the transfer in an open bank. No key of the ledger is at hand, so the payer is made here.
pub fn execute(bank: &Bank) -> Result<()> {
    let payer = fresh_keypair(bank, "payer")?;
    let (from, to) = (payer.pubkey(), fresh_keypair(bank, "recipient")?.pubkey());
    // Both accounts stay exempt from rent, and their balances differ.
    let kept = bank.get_minimum_balance_for_rent_exemption(0) + 1;
    let sent = kept + 1;
    let (blockhash, fees) = bank.last_blockhash_with_fee_calculator();
    let transaction = system_transaction::transfer(&payer, &to, sent, blockhash);
    let fee = fees.calculate_fee(transaction.message());
    fund(bank, &from, kept + sent + fee);

    transaction
        .verify()
        .and_then(|()| bank.process_transaction(&transaction))
        .map_err(|error| format!("the transfer failed: {error:?}"))?;
    check_balance(bank, "payer", &from, kept)?;
    check_balance(bank, "recipient", &to, sent)
}

/// Derived from the parent's bank hash: new to the ledger, yet the same on every run.
fn fresh_keypair(bank: &Bank, role: &str) -> Result<Keypair> {
    let parent = bank.parent().ok_or("the transfer needs a child bank")?;
    keypair_from_seed(hashv(&[parent.hash().as_ref(), role.as_bytes()]).as_ref())
}

fn fund(bank: &Bank, address: &Pubkey, lamports: u64) {
    bank.store_account(address, &Account::new(lamports, 0, &system_program::id()));
    bank.capitalization.fetch_add(lamports, Ordering::Relaxed);
}

fn check_balance(bank: &Bank, role: &str, address: &Pubkey, expected: u64) -> Result<()> {
    let found = bank.get_balance(address);
    if found != expected {
        let error = format!("after the transfer the {role} holds {found} lamports, not {expected}");
        return Err(error.into());
    }
    Ok(())
}

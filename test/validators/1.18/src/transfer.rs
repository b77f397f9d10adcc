//! One signed system transfer, to show that a loaded bank can execute transactions.

use {
    crate::Outcome,
    solana_runtime::bank::Bank,
    solana_sdk::{
        account::AccountSharedData,
        hash::hashv,
        message::SanitizedMessage,
        pubkey::Pubkey,
        signature::{keypair_from_seed, Keypair, Signer},
        system_program, system_transaction,
    },
};

/// Runs the transfer in an open bank. No key of the ledger is at hand, so the payer is made here.
pub fn execute(bank: &Bank) -> Outcome<()> {
    let payer = fresh_keypair(bank, "payer")?;
    let (from, to) = (payer.pubkey(), fresh_keypair(bank, "recipient")?.pubkey());
    // Both accounts stay exempt from rent, and their balances differ.
    let kept = bank.get_minimum_balance_for_rent_exemption(0) + 1;
    let sent = kept + 1;
    let transaction = system_transaction::transfer(&payer, &to, sent, bank.last_blockhash());
    let fee = bank
        .get_fee_for_message(&SanitizedMessage::try_from(transaction.message.clone())?)
        .ok_or("the transfer failed: the bank has no fee for its last blockhash")?;
    fund(bank, &from, kept + sent + fee)?;

    transaction
        .verify()
        .and_then(|()| bank.process_transaction(&transaction))
        .map_err(|error| format!("the transfer failed: {error:?}"))?;
    check_balance(bank, "payer", &from, kept)?;
    check_balance(bank, "recipient", &to, sent)
}

/// Derived from the parent's bank hash: new to the ledger, yet the same on every run.
fn fresh_keypair(bank: &Bank, role: &str) -> Outcome<Keypair> {
    keypair_from_seed(hashv(&[bank.parent_hash().as_ref(), role.as_bytes()]).as_ref())
}

fn fund(bank: &Bank, address: &Pubkey, lamports: u64) -> Outcome<()> {
    bank.store_account(
        address,
        &AccountSharedData::new(lamports, 0, &system_program::id()),
    );
    // This release can only recount the total, which must not hide an earlier mismatch.
    let before = bank.set_capitalization();
    if before.checked_add(lamports) != Some(bank.capitalization()) {
        return Err(format!("capitalization mismatch at slot {}", bank.slot()).into());
    }
    Ok(())
}

fn check_balance(bank: &Bank, role: &str, address: &Pubkey, expected: u64) -> Outcome<()> {
    let found = bank.get_balance(address);
    if found != expected {
        let error = format!("after the transfer the {role} holds {found} lamports, not {expected}");
        return Err(error.into());
    }
    Ok(())
}

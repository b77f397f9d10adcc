//! One signed system transfer, to show that a loaded bank can execute transactions.

use {
    crate::Result,
    sha2::{Digest, Sha256},
    solana_account::AccountSharedData,
    solana_keypair::Keypair,
    solana_message::SanitizedMessage,
    solana_pubkey::Pubkey,
    solana_runtime::bank::Bank,
    solana_sdk_ids::system_program,
    solana_signer::Signer,
    solana_system_interface::instruction::transfer,
    solana_transaction::Transaction,
};

/// Runs the transfer in an open bank. No key of the ledger is at hand, so the payer is made here.
pub fn execute(bank: &Bank) -> Result<()> {
    let payer = fresh_keypair(bank, "payer");
    let (from, to) = (payer.pubkey(), fresh_keypair(bank, "recipient").pubkey());
    // Both accounts stay exempt from rent, and their balances differ.
    let kept = bank.get_minimum_balance_for_rent_exemption(0) + 1;
    let sent = kept + 1;
    let transaction = Transaction::new_signed_with_payer(
        &[transfer(&from, &to, sent)],
        Some(&from),
        &[&payer],
        bank.last_blockhash(),
    );
    fund(bank, &from, kept + sent + fee(bank, &transaction)?);

    transaction
        .verify()
        .and_then(|()| bank.process_transaction(&transaction))
        .map_err(|error| format!("the transfer failed: {error:?}"))?;
    check_balance(bank, "payer", &from, kept)?;
    check_balance(bank, "recipient", &to, sent)
}

/// Derived from the parent's bank hash: new to the ledger, yet the same on every run.
fn fresh_keypair(bank: &Bank, role: &str) -> Keypair {
    let seed = Sha256::new_with_prefix(bank.parent_hash()).chain_update(role);
    Keypair::new_from_array(seed.finalize().into())
}

fn fee(bank: &Bank, transaction: &Transaction) -> Result<u64> {
    let message = SanitizedMessage::try_from_legacy_message(
        transaction.message.clone(),
        bank.get_reserved_account_keys(),
    )?;
    let fee = bank.get_fee_for_message(&message);
    Ok(fee.ok_or("the transfer failed: the bank has no fee for its last blockhash")?)
}

fn fund(bank: &Bank, address: &Pubkey, lamports: u64) {
    bank.store_account(
        address,
        &AccountSharedData::new(lamports, 0, &system_program::id()),
    );
    bank.set_capitalization_for_tests(bank.capitalization() + lamports);
}

fn check_balance(bank: &Bank, role: &str, address: &Pubkey, expected: u64) -> Result<()> {
    let found = bank.get_balance(address);
    if found != expected {
        let error = format!("after the transfer the {role} holds {found} lamports, not {expected}");
        return Err(error.into());
    }
    Ok(())
}

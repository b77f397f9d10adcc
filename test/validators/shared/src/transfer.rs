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

pub const SOL: u64 = 1_000_000_000;

/// The address of the system program is all zeros.
pub fn wallet(lamports: u64) -> AccountSharedData {
    AccountSharedData::new(lamports, 0, &Pubkey::default())
}

pub fn keypair(seed: impl AsRef<[u8]>) -> Keypair {
    keypair_from_seed(&Sha256::digest(seed)).expect("a seed of 32 bytes")
}

/// Funds a new payer in an open bank, because no key of the ledger is at hand. The transfer must wait
/// for a later slot: the lattice hash takes an account that a transaction loads for its old state.
pub fn fund_payer(bank: &Bank) -> Outcome<Keypair> {
    // A key that derives from the parent's bank hash is new to the ledger, yet the same on every run.
    let payer = keypair(bank.parent_hash());
    let funds = 2 * least_balance(bank) + SOL;
    bank.store_account(&payer.pubkey(), &wallet(funds));
    release::raise_capitalization(bank, funds)?;
    Ok(payer)
}

/// Runs the transfer in an open bank, and checks both balances.
pub fn execute(bank: &Bank, payer: &Keypair) -> Outcome<()> {
    let (from, to) = (payer.pubkey(), keypair(payer.pubkey()).pubkey());
    let (funds, sent) = (bank.get_balance(&from), least_balance(bank));
    let transaction = transfer(payer, &to, sent, bank.last_blockhash());
    let fee = bank
        .get_fee_for_message(&release::sanitize(bank, transaction.message.clone())?)
        .ok_or("the transfer failed: the bank has no fee for its last blockhash")?;

    transaction
        .verify()
        .and_then(|()| bank.process_transaction(&transaction))
        .map_err(|error| format!("the transfer failed: {error:?}"))?;
    check_balance(bank, "payer", &from, funds - sent - fee)?;
    check_balance(bank, "recipient", &to, sent)
}

/// With this much, a wallet pays no rent.
fn least_balance(bank: &Bank) -> u64 {
    bank.get_minimum_balance_for_rent_exemption(0) + 1
}

fn check_balance(bank: &Bank, role: &str, address: &Pubkey, expected: u64) -> Outcome<()> {
    let found = bank.get_balance(address);
    if found != expected {
        let error = format!("after the transfer the {role} holds {found} lamports, not {expected}");
        return Err(error.into());
    }
    Ok(())
}

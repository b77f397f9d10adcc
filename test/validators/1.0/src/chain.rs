//! A one-node chain on which the scenarios run.

use solana_runtime::bank::Bank;
use solana_sdk::{
    account::Account,
    genesis_config::GenesisConfig,
    hash::hashv,
    instruction::Instruction,
    message::Message,
    native_token::LAMPORTS_PER_SOL as SOL,
    pubkey::Pubkey,
    signature::{keypair_from_seed, Keypair, Signer},
    system_instruction, system_program,
    transaction::{self, Transaction},
};
use solana_stake_program::{stake_instruction, stake_state};
use solana_vote_program::{vote_instruction, vote_state};
use std::sync::Arc;

fn keypair(label: &str) -> Keypair {
    keypair_from_seed(hashv(&[label.as_bytes()]).as_ref()).unwrap()
}

pub fn key(label: &str) -> Pubkey {
    keypair(label).pubkey()
}

/// Has default fees, rent and inflation, a rich "mint", and one validator, "node", that is staked from the start.
pub fn genesis() -> GenesisConfig {
    let mut genesis = GenesisConfig {
        creation_time: 1_585_000_000,
        native_instruction_processors: vec![
            system_program::solana_system_program(),
            ("solana_vote_program".into(), solana_vote_program::id()),
            ("solana_stake_program".into(), solana_stake_program::id()),
            ("solana_config_program".into(), solana_config_program::id()),
        ],
        ..GenesisConfig::default()
    };
    let wallet = |lamports| Account::new(lamports, 0, &system_program::id());
    let vote = vote_state::create_account(&key("vote"), &key("node"), 10, SOL);
    let stake = stake_state::create_account(
        &key("stake"),
        &key("vote"),
        &vote,
        &genesis.rent,
        1_000_000 * SOL,
    );
    genesis.add_account(key("mint"), wallet(300_000_000 * SOL));
    genesis.add_account(key("node"), wallet(500 * SOL));
    genesis.add_account(key("vote"), vote);
    genesis.add_account(key("stake"), stake);
    solana_stake_program::add_genesis_accounts(&mut genesis);
    genesis
}

/// Registers the remaining ticks, freezes the bank and makes it the root.
pub fn root(bank: &Bank) {
    while !bank.is_complete() {
        let tick = bank.tick_height().to_le_bytes();
        bank.register_tick(&hashv(&[bank.last_blockhash().as_ref(), &tick]));
    }
    bank.squash();
}

/// A validator of this release opens these programs as shared libraries.
fn with_programs(mut bank: Bank) -> Arc<Bank> {
    bank.add_instruction_processor(
        solana_vote_program::id(),
        vote_instruction::process_instruction,
    );
    bank.add_instruction_processor(
        solana_stake_program::id(),
        stake_instruction::process_instruction,
    );
    Arc::new(bank)
}

pub struct Chain {
    pub genesis: GenesisConfig,
    /// The newest bank, which is still open for transactions.
    pub bank: Arc<Bank>,
}

impl Chain {
    /// Starts with slot 1 open.
    pub fn new(genesis: GenesisConfig) -> Self {
        let bank = with_programs(Bank::new(&genesis));
        let mut chain = Self { genesis, bank };
        chain.next_slot();
        chain
    }

    pub fn next_slot(&mut self) {
        root(&self.bank);
        self.bank = with_programs(Bank::new_from_parent(
            &self.bank,
            &key("node"),
            self.bank.slot() + 1,
        ));
    }

    /// The mint pays the fee. `signers` are the labels of the other signing keys.
    pub fn send(&self, instructions: &[Instruction], signers: &[&str]) -> transaction::Result<()> {
        let keypairs: Vec<Keypair> = ["mint"]
            .iter()
            .chain(signers)
            .map(|label| keypair(label))
            .collect();
        let keypairs: Vec<&Keypair> = keypairs.iter().collect();
        let message = Message::new_with_payer(instructions, Some(&key("mint")));
        self.bank.process_transaction(&Transaction::new(
            &keypairs,
            message,
            self.bank.last_blockhash(),
        ))
    }

    pub fn transfer(&self, from: &str, to: &str, lamports: u64) -> transaction::Result<()> {
        let signers: &[&str] = if from == "mint" { &[] } else { &[from] };
        self.send(
            &[system_instruction::transfer(&key(from), &key(to), lamports)],
            signers,
        )
    }
}

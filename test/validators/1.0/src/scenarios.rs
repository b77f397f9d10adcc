//! Each scenario plays a short chain, and returns it with the snapshot slot still open.

use crate::chain::{genesis, key, Chain};
use solana_sdk::{epoch_schedule::EpochSchedule, native_token::LAMPORTS_PER_SOL as SOL};
use solana_stake_program::{
    stake_instruction,
    stake_state::{Authorized, Lockup},
};
use solana_vote_program::{
    vote_instruction,
    vote_state::{Vote, VoteAuthorize, VoteInit},
};

/// Three slots with transfers, a failed transaction and a closed account.
pub fn plain() -> Chain {
    let mut chain = Chain::new(genesis());
    for wallet in &["alice", "bob"] {
        chain.transfer("mint", wallet, SOL).unwrap();
        chain.next_slot();
    }
    chain.transfer("alice", "carol", 2 * SOL).unwrap_err();
    chain.transfer("bob", "carol", SOL).unwrap();
    chain
}

/// Four epochs with rewards. One node has two vote accounts, one vote account has no stake, and one changes its
/// authorized voter, because later versions store these facts in the epoch stakes.
pub fn epochs() -> Chain {
    let mut config = genesis();
    config.epoch_schedule = EpochSchedule::custom(32, 32, false);
    let mut chain = Chain::new(config);
    chain.transfer("mint", "node 2", SOL).unwrap();
    for (vote, node, stake) in &[
        ("vote 2", "node 2", 200_000),
        ("vote 3", "node 2", 70_000),
        ("vote 4", "node", 0),
    ] {
        let init = VoteInit {
            node_pubkey: key(node),
            authorized_voter: key(vote),
            authorized_withdrawer: key(vote),
            commission: 50,
        };
        let create = vote_instruction::create_account(&key("mint"), &key(vote), &init, SOL);
        let signers: Vec<&str> = [*vote, *node]
            .iter()
            .cloned()
            .filter(|label| {
                create
                    .iter()
                    .flat_map(|each| &each.accounts)
                    .any(|meta| meta.is_signer && meta.pubkey == key(label))
            })
            .collect();
        chain.send(&create, &signers).unwrap();
        if *stake == 0 {
            continue;
        }
        let account = &format!("stake of {}", vote);
        let delegate = stake_instruction::create_account_and_delegate_stake(
            &key("mint"),
            &key(account),
            &key(vote),
            &Authorized::auto(&key("mint")),
            &Lockup::default(),
            stake * SOL,
        );
        chain.send(&delegate, &[account]).unwrap();
    }

    while chain.bank.slot() < 96 {
        let voted = chain.bank.clone();
        chain.next_slot();
        for voter in &["vote", "vote 2"] {
            let vote = Vote::new(vec![voted.slot()], voted.hash());
            chain
                .send(
                    &[vote_instruction::vote(&key(voter), &key(voter), vote)],
                    &[voter],
                )
                .unwrap();
        }
        if chain.bank.slot() == 40 {
            let kind = VoteAuthorize::Voter;
            let change = vote_instruction::authorize(
                &key("vote 3"),
                &key("vote 3"),
                &key("new voter"),
                kind,
            );
            chain.send(&[change], &["vote 3"]).unwrap();
        }
        chain.bank.clean_accounts();
    }
    chain
}

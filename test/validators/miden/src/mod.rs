//! The code that all generators share. Each protocol's `main.rs` supplies what its crates spell differently.

pub mod accounts;
mod code;
mod notes;
mod random;
mod read;

use std::{fs, path::PathBuf};

use miden_protocol::{Hasher, Word, crypto::merkle::EmptySubtreeRoots};
use miden_standards::{
    account::{faucets::FungibleFaucet, wallets::BasicWallet},
    note::{P2idNote, P2ideNote},
};
use random::Random;
use serde_json::{Value, json};

pub struct Folder(PathBuf);

impl Folder {
    /// Writes a file, and returns its name for `expected.json`.
    pub fn write(&self, name: String, bytes: Vec<u8>) -> String {
        fs::write(self.0.join(&name), bytes).unwrap();
        name
    }
}

pub fn hex(word: impl Into<Word>) -> String {
    word.into().to_hex()
}

fn hash_vectors(random: &mut Random) -> Vec<Value> {
    let vector = |length| {
        let input = random.felts(length);
        json!({ "input": random::decimals(&input), "digest": hex(Hasher::hash_elements(&input)) })
    };
    [0, 1, 7, 8, 9, 20].map(vector).to_vec()
}

fn generate(seed: u64, path: PathBuf) {
    fs::create_dir_all(&path).unwrap();
    let folder = Folder(path);
    let random = &mut Random::new(seed);
    let history = accounts::write_all(&folder, random);
    let (notes, note_tree) = notes::write_all(&folder, random);
    let expected = json!({
        "protocol": crate::PROTOCOL,
        "seed": seed,
        "hashElements": hash_vectors(random),
        "accounts": history.accounts,
        "deltas": history.deltas,
        "notes": notes,
        "merkle": {
            "emptySubtreeRootByHeight": EmptySubtreeRoots::empty_hashes(3).iter().rev().map(Word::to_hex).collect::<Vec<_>>(),
            "blockNoteTree": note_tree,
            "smtOpenings": history.openings,
        },
        "standardRoots": {
            "wallet": [hex(BasicWallet::receive_asset_root()), hex(BasicWallet::move_asset_to_note_root())],
            "faucet": [hex(FungibleFaucet::mint_and_send_root()), hex(FungibleFaucet::receive_and_burn_root())],
            "p2id": hex(P2idNote::script_root()),
            "p2ide": hex(P2ideNote::script_root()),
        },
    });
    folder.write("expected.json".into(), format!("{expected:#}\n").into_bytes());
}

pub fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["generate", seed, folder] => generate(seed.parse().expect("the seed is a number"), folder.into()),
        ["read", ref files @ ..] => files.iter().for_each(|file| println!("{}", read::verdict(file))),
        _ => {
            eprintln!("usage: generate SEED DIR | read FILE...");
            std::process::exit(2);
        }
    }
}

#[path = "../src/patches.rs"]
mod patches;
#[path = "../src/mod.rs"]
mod shared;

use std::error::Error;

use miden_protocol::{
    Word,
    account::{auth::AuthSecretKey, *},
    asset::{Asset, NonFungibleAsset},
    utils::serde::{Deserializable, Serializable},
};
use miden_standards::note::{NoteFile, NoteSyncHint};
use patches::*;
use shared::{accounts::Change, main};

const PROTOCOL: &str = "0.16";

fn non_fungible(faucet: AccountId, value: Word, _class: Word) -> Asset {
    NonFungibleAsset::from_parts(faucet, value).into()
}

/// Only a new account's delta may carry code in this protocol.
fn code_patch(_: &Change) -> Option<AccountCode> {
    None
}

fn delta(id: AccountId, change: &Change) -> AccountDelta {
    let mut vault = AccountVaultDelta::default();
    change.added.iter().for_each(|asset| vault.add_asset(*asset).unwrap());
    change.removed.iter().for_each(|asset| vault.remove_asset(*asset).unwrap());
    AccountDelta::new(id, storage_patch(change), vault, None, change.nonce_delta).unwrap()
}

fn new_account(delta: &AccountDelta) -> Account {
    Account::try_from(delta).unwrap()
}

fn account_file_bytes(account: Account, keys: Vec<AuthSecretKey>) -> Vec<u8> {
    AccountFile::new(account, keys).to_bytes()
}

fn read_account_file(bytes: &[u8]) -> Result<(Account, Vec<AuthSecretKey>), Box<dyn Error>> {
    let file = AccountFile::read_from_bytes(bytes)?;
    Ok((file.account, file.auth_secret_keys))
}

fn rewrite_note_file(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    Ok(NoteFile::read_from_bytes(bytes)?.to_bytes())
}

#[path = "../src/patches.rs"]
mod patches;
#[path = "../src/mod.rs"]
mod shared;

use std::error::Error;

use miden_objects::{
    account_file::AccountFile,
    note_file::{NoteFile, NoteSyncHint},
};
use miden_protocol::{
    Word,
    account::{auth::AuthSecretKey, delta::AssetDeltaOperation, *},
    asset::{Asset, AssetClass, AssetComposition, AssetId},
};
use patches::*;
use shared::{accounts::Change, main};

const PROTOCOL: &str = "0.18";

/// An asset's class no longer has to be the start of its value.
fn non_fungible(faucet: AccountId, value: Word, class: Word) -> Asset {
    let id = AssetId::new(AssetClass::new(class[0], class[1]), faucet, AssetComposition::None).unwrap();
    Asset::new(id, value).unwrap()
}

fn code_patch(change: &Change) -> AccountCodePatch {
    AccountCodePatch::new(change.code.clone())
}

fn delta(id: AccountId, change: &Change) -> AccountDelta {
    let added = change.added.iter().map(|asset| AssetDelta::new(AssetDeltaOperation::Add, *asset));
    let removed = change.removed.iter().map(|asset| AssetDelta::new(AssetDeltaOperation::Remove, *asset));
    let vault = AccountVaultDelta::new(added.chain(removed)).unwrap();
    AccountDelta::new(id, storage_patch(change), vault, code_patch(change), change.nonce_delta).unwrap()
}

fn new_account(delta: &AccountDelta) -> Account {
    delta.try_to_new_account().unwrap()
}

fn account_file_bytes(account: Account, keys: Vec<AuthSecretKey>) -> Vec<u8> {
    AccountFile::new(account, keys).to_bytes()
}

fn read_account_file(bytes: &[u8]) -> Result<(Account, Vec<AuthSecretKey>), Box<dyn Error>> {
    Ok(AccountFile::try_from_bytes(bytes)?.into_parts())
}

fn rewrite_note_file(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    Ok(NoteFile::try_from_bytes(bytes)?.to_bytes())
}

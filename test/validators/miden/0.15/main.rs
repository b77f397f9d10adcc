#[path = "../src/mod.rs"]
mod shared;

use std::error::Error;

use miden_protocol::{
    Word,
    account::{auth::AuthSecretKey, *},
    asset::*,
    block::BlockNumber,
    crypto::merkle::smt::SmtProof,
    note::{Note, NoteFile, NoteInclusionProof, NoteRecipient},
    utils::serde::{Deserializable, Serializable},
};
use miden_standards::{account::auth::AuthSingleSig, note::P2ideNoteStorage};
use shared::{
    accounts::{Change, Outcome},
    main,
};

const PROTOCOL: &str = "0.15";
const PROCEDURE_ATTRIBUTE: &str = "";

fn non_fungible(faucet: AccountId, value: Word, _class: Word) -> Asset {
    NonFungibleAsset::from_parts(faucet, value).into()
}

fn with_callbacks(asset: Asset, enabled: bool) -> Asset {
    asset.with_callbacks(if enabled { AssetCallbackFlag::Enabled } else { AssetCallbackFlag::Disabled })
}

fn with_amount(asset: FungibleAsset, amount: u64) -> Asset {
    FungibleAsset::new(asset.faucet_id(), amount).unwrap().with_callbacks(asset.callbacks()).into()
}

fn with_auth(builder: AccountBuilder, auth: AccountComponent) -> AccountBuilder {
    builder.with_auth_component(auth)
}

fn single_signature(key: &AuthSecretKey) -> AccountComponent {
    AuthSingleSig::new(key.public_key().to_commitment(), key.auth_scheme()).into()
}

fn p2ide(
    _reclaimer: AccountId,
    target: AccountId,
    reclaim: BlockNumber,
    timelock: BlockNumber,
    serial: Word,
) -> NoteRecipient {
    P2ideNoteStorage::new(target, Some(reclaim), Some(timelock)).into_recipient(serial).unwrap()
}

fn open_vault(vault: &AssetVault, asset: &Asset) -> (Word, SmtProof) {
    (asset.to_key_word(), vault.open(asset.vault_key()).into())
}

fn transaction(before: &Account, change: &Change) -> Outcome {
    let mut storage = AccountStorageDelta::new();
    for (name, value) in &change.values {
        storage.set_item(name.clone(), *value).unwrap();
    }
    for (name, entries) in &change.maps {
        storage.insert_empty_map_delta(name.clone());
        entries.iter().for_each(|(key, value)| storage.set_map_item(name.clone(), *key, *value).unwrap());
    }
    let mut vault = AccountVaultDelta::default();
    change.added.iter().for_each(|asset| vault.add_asset(*asset).unwrap());
    change.removed.iter().for_each(|asset| vault.remove_asset(*asset).unwrap());
    let delta = AccountDelta::new(before.id(), storage, vault, change.nonce_delta).unwrap();
    let mut account = before.clone();
    account.apply_delta(&delta).unwrap();
    Outcome { account, delta, patch: None }
}

fn first_transaction(new: &Account, change: &Change) -> Outcome {
    let delta = AccountDelta::try_from(transaction(new, change).account).unwrap();
    Outcome { account: Account::try_from(&delta).unwrap(), delta, patch: None }
}

fn account_file_bytes(account: Account, keys: Vec<AuthSecretKey>) -> Vec<u8> {
    AccountFile::new(account, keys).to_bytes()
}

fn read_account_file(bytes: &[u8]) -> Result<(Account, Vec<AuthSecretKey>), Box<dyn Error>> {
    let file = AccountFile::read_from_bytes(bytes)?;
    Ok((file.account, file.auth_secret_keys))
}

fn note_file_bytes(note: &Note, after_block_num: BlockNumber, proof: NoteInclusionProof) -> [Vec<u8>; 3] {
    let details = NoteFile::NoteDetails { details: note.into(), after_block_num, tag: Some(note.metadata().tag()) };
    [NoteFile::NoteId(note.id()), details, NoteFile::NoteWithProof(note.clone(), proof)].map(|file| file.to_bytes())
}

fn rewrite_note_file(bytes: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    Ok(NoteFile::read_from_bytes(bytes)?.to_bytes())
}

//! What 0.16 and 0.18 have in common. Their crates apply only patches, so a delta's result is that of the equal patch.

use miden_protocol::{
    Word,
    account::{auth::AuthSecretKey, *},
    asset::{Asset, AssetVault, FungibleAsset},
    block::BlockNumber,
    crypto::merkle::smt::SmtProof,
    note::{Note, NoteInclusionProof, NoteRecipient},
    utils::serde::Serializable,
};
use miden_standards::{
    account::auth::{Approver, AuthSingleSig},
    note::P2ideNoteStorage,
};

use crate::{
    NoteFile, NoteSyncHint,
    shared::accounts::{Change, Outcome},
};

pub const PROCEDURE_ATTRIBUTE: &str = "@account_procedure";

/// The faucet's id now says whether an asset has callbacks.
pub fn with_callbacks(asset: Asset, _: bool) -> Asset {
    asset
}

pub fn with_amount(asset: FungibleAsset, amount: u64) -> Asset {
    FungibleAsset::new(asset.faucet_id(), amount).unwrap().into()
}

pub fn with_auth(builder: AccountBuilder, auth: AccountComponent) -> AccountBuilder {
    builder.with_component(auth)
}

pub fn single_signature(key: &AuthSecretKey) -> AccountComponent {
    AuthSingleSig::new(Approver::from(&key.public_key())).into()
}

pub fn p2ide(
    reclaimer: AccountId,
    target: AccountId,
    reclaim: BlockNumber,
    timelock: BlockNumber,
    serial: Word,
) -> NoteRecipient {
    P2ideNoteStorage::new(reclaimer, target, Some(reclaim), Some(timelock)).into_recipient(serial)
}

pub fn open_vault(vault: &AssetVault, asset: &Asset) -> (Word, SmtProof) {
    (asset.id().hash().into(), vault.open(asset.id()).into())
}

pub fn storage_patch(change: &Change) -> AccountStoragePatch {
    let values = change.values.iter().cloned();
    let values = values.map(|(name, value)| (name, StorageSlotPatch::Value(StorageValuePatch::Update { value })));
    let maps = change.maps.iter().cloned().map(|(name, entries)| {
        (name, StorageSlotPatch::Map(StorageMapPatch::Update { entries: entries.into_iter().collect() }))
    });
    let created = change.created_slots.iter().map(|slot| (slot.name().clone(), slot.content().clone().into()));
    let removed = change.removed_slots.iter().map(|slot| match slot.content() {
        StorageSlotContent::Value(_) => (slot.name().clone(), StorageSlotPatch::Value(StorageValuePatch::Remove)),
        StorageSlotContent::Map(_) => (slot.name().clone(), StorageSlotPatch::Map(StorageMapPatch::Remove)),
    });
    AccountStoragePatch::from_entries(values.chain(maps).chain(created).chain(removed)).unwrap()
}

/// The crate's own vault does the arithmetic that gives the final values.
fn vault_patch(account: &Account, change: &Change) -> AccountVaultPatch {
    let mut vault = account.vault().clone();
    change.added.iter().for_each(|asset| _ = vault.add_asset(*asset).unwrap());
    change.removed.iter().for_each(|asset| _ = vault.remove_asset(*asset).unwrap());
    let mut patch = AccountVaultPatch::default();
    for asset in change.added.iter().chain(&change.removed) {
        match vault.get(asset.id()) {
            Some(held) => patch.insert_asset(held),
            None => patch.remove_asset(asset.id()),
        }
    }
    patch
}

pub fn transaction(before: &Account, change: &Change) -> Outcome {
    let delta = crate::delta(before.id(), change);
    let nonce = (!delta.is_empty()).then(|| before.nonce() + change.nonce_delta);
    let vault = vault_patch(before, change);
    let patch = AccountPatch::new(before.id(), storage_patch(change), vault, crate::code_patch(change), nonce).unwrap();
    let mut account = before.clone();
    account.apply_patch(&patch).unwrap();
    Outcome { account, delta, patch: Some((patch.to_bytes(), patch.to_commitment())) }
}

/// A patch that leads to nonce 1 must describe the whole account, so the state is worked out at nonce 2.
pub fn first_transaction(new: &Account, change: &Change) -> Outcome {
    let (id, vault, storage, code, ..) = new.clone().into_parts();
    let started = Account::new(id, vault, storage, code, change.nonce_delta, None).unwrap();
    let (id, vault, storage, code, ..) = transaction(&started, change).account.into_parts();
    let account = Account::new(id, vault, storage, code, change.nonce_delta, None).unwrap();
    let delta = AccountDelta::try_from(account.clone()).unwrap();
    let patch = AccountPatch::try_from(account).unwrap();
    Outcome { account: crate::new_account(&delta), delta, patch: Some((patch.to_bytes(), patch.to_commitment())) }
}

pub fn note_file_bytes(note: &Note, after_block: BlockNumber, proof: NoteInclusionProof) -> [Vec<u8>; 3] {
    let sync_hint = NoteSyncHint::new(after_block, note.metadata().tag());
    let expected = NoteFile::ExpectedNote { details: note.into(), sync_hint };
    [NoteFile::NoteId(note.id()), expected, NoteFile::Committed { note: note.clone(), proof }]
        .map(|file| file.to_bytes())
}

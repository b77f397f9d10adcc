// These functions put an object's ids, commitments and content into the form of the reports.
import { testnetAddresses } from '../address.js';
import { counted } from '../checks/check.js';
import { type AccountCommitments, accountCommitments, codeCommitment } from '../commitments/account.js';
import { changeCommitment, slotChanges } from '../commitments/delta.js';
import {
  type DetailsCommitments,
  detailsCommitments,
  NOTE_TREE_DEPTH,
  noteCommitments,
  noteRootFromProof,
} from '../commitments/note.js';
import { sameWord, type Word, type WordEntry, wordToHex } from '../field.js';
import type {
  Account,
  AccountDelta,
  AccountPatch,
  Asset,
  FungibleAsset,
  MidenObject,
  NonFungibleAsset,
  Note,
  NoteDetails,
  NoteFile,
  NoteMetadata,
} from '../model.js';
import { changeIn, detailsIn, keysIn, requireAccount } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { protocolOf } from '../protocols/index.js';
import type {
  AccountFields,
  ChangeFields,
  DeltaFields,
  FungibleJson,
  NonFungibleJson,
  NoteFields,
  PatchFields,
  StandardAccount,
} from '../reports.js';
import { standardAccount, standardNote } from '../standard.js';
import { namedValue } from '../token.js';
import { idToHex, storageModeOf, typeOf } from '../wire/account-id.js';

function hexOf<Words extends Partial<Record<keyof Words, Word>>>(words: Words): { [Name in keyof Words]: string } {
  const entries = Object.entries(words as Record<string, Word>).map(([name, word]) => [name, wordToHex(word)]);
  return Object.fromEntries(entries);
}

export const entriesJson = (entries: readonly WordEntry[]) => entries.map(({ key, value }) => hexOf({ key, value }));

const callbacksJson = ({ callbacks }: Asset) => (callbacks ? { callbacks } : {});

function fungibleJson(asset: FungibleAsset): FungibleJson {
  return { faucet: idToHex(asset.faucet), amount: `${asset.amount}`, ...callbacksJson(asset) };
}

function nonFungibleJson({ assets }: Protocol, asset: NonFungibleAsset): NonFungibleJson {
  const words = hexOf({ value: asset.value, vaultKey: assets.key(asset) });
  return { ...(asset.faucet && { faucet: idToHex(asset.faucet) }), ...words, ...callbacksJson(asset) };
}

const assetJson = (protocol: Protocol, asset: Asset) =>
  asset.type === 'fungible' ? fungibleJson(asset) : nonFungibleJson(protocol, asset);

function hasFaucetStorage(account: Account, standard: StandardAccount | undefined): boolean {
  return Boolean(standard?.faucet ?? namedValue(account, 'miden::standards::faucets::non_fungible::symbol'));
}

function idFields(protocol: Protocol, account: Account, standard: StandardAccount | undefined) {
  const { id } = account;
  const [accountType, storageMode] = [typeOf(id.prefix), storageModeOf(id.prefix)];
  return {
    id: idToHex(id),
    idPrefix: `${id.prefix}`,
    idSuffix: `${id.suffix}`,
    bech32: testnetAddresses(protocol, id),
    accountType,
    storageMode,
    isFaucet: accountType === 'unspecified' ? hasFaucetStorage(account, standard) : accountType.endsWith('faucet'),
    isPublic: storageMode === 'public',
  };
}

export function accountFields(object: MidenObject, commitments?: AccountCommitments): AccountFields {
  const protocol = protocolOf(object.protocol);
  const account = requireAccount(object);
  const { slotValues, ...hashes } = commitments ?? accountCommitments(protocol, account);
  const nonFungible = account.vault.filter((asset) => asset.type === 'non-fungible');
  const standard = standardAccount(object.protocols, account);
  return {
    ...idFields(protocol, account, standard),
    nonce: `${account.nonce}`,
    seed: account.seed && wordToHex(account.seed),
    ...hexOf(hashes),
    fungibleAssets: account.vault.filter((asset) => asset.type === 'fungible').map(fungibleJson),
    nonFungibleCount: nonFungible.length,
    nonFungibleAssets: nonFungible.map((asset) => nonFungibleJson(protocol, asset)),
    slots: account.storage.map(({ name, content }, index) => ({
      index,
      ...(name !== null && { name }),
      type: content.type,
      ...(content.type === 'map' && { entries: content.value.length }),
      value: wordToHex(slotValues[index]),
    })),
    procedures: account.code.procedures.map(({ root }) => wordToHex(root)),
    secretKeys: keysIn(object).length,
    keySchemes: keysIn(object).map(({ scheme }) => scheme),
    ...(standard && { standard }),
  };
}

function detailsFields(protocol: Protocol, details: NoteDetails, commitments: DetailsCommitments): NoteFields {
  return {
    ...hexOf({ ...commitments, serial: details.serial }),
    inputs: details.inputs.map(String),
    assets: details.assets.map((asset) => assetJson(protocol, asset)),
  };
}

function metadataFields(metadata: NoteMetadata): Partial<NoteFields> {
  const common = { sender: idToHex(metadata.sender), type: metadata.type, tag: metadata.tag };
  if ('aux' in metadata) return { ...common, executionHint: metadata.executionHint, aux: `${metadata.aux}` };
  if ('attachments' in metadata) {
    const attachments = metadata.attachments.map(({ scheme, words }) => ({
      scheme,
      elements: words.flat().map(String),
    }));
    return { ...common, attachments };
  }
  const { type: kind, value } = metadata.attachment;
  return { ...common, attachment: { scheme: metadata.attachmentScheme, kind, elements: (value ?? []).map(String) } };
}

function noteFields(protocol: Protocol, note: Note): NoteFields {
  return {
    ...detailsFields(protocol, note.details, noteCommitments(protocol, note)),
    ...metadataFields(note.metadata),
  };
}

function noteFileFields(protocol: Protocol, { type: form, value }: NoteFile): NoteFields {
  if (form === 'id') return { form, id: wordToHex(value) };
  if (form === 'details') {
    const { details, afterBlock, tag } = value;
    const fields = detailsFields(protocol, details, detailsCommitments(protocol, details));
    return { form, ...fields, afterBlock, ...(tag !== null && { tag }) };
  }
  const { note, proof } = value;
  const root = proof.path.length === NOTE_TREE_DEPTH && {
    noteRoot: wordToHex(noteRootFromProof(protocol, note, proof)),
  };
  return { form, ...noteFields(protocol, note), block: proof.block, index: proof.index, ...root };
}

export function anyNoteFields(object: Extract<MidenObject, { kind: 'note' | 'note-file' }>): NoteFields {
  const [protocol, details] = [protocolOf(object.protocol), detailsIn(object)];
  const fields = object.kind === 'note' ? noteFields(protocol, object.value) : noteFileFields(protocol, object.value);
  const standard = details && standardNote(object.protocols, details);
  return { ...fields, ...(standard && { standard }) };
}

function changeFields(protocol: Protocol, change: AccountDelta | AccountPatch): Omit<ChangeFields, 'id'> {
  const slots = slotChanges(change);
  return {
    commitment: wordToHex(changeCommitment(protocol, change)),
    ...(change.code && { codeCommitment: wordToHex(codeCommitment(protocol, change.code)) }),
    values: slots
      .filter((slot) => slot.type === 'value')
      .map(({ slot, value, operation }) => ({ slot, value: wordToHex(value), ...(operation && { operation }) })),
    maps: slots
      .filter((slot) => slot.type === 'map')
      .map(({ slot, writes, operation }) => ({ slot, entries: entriesJson(writes), ...(operation && { operation }) })),
  };
}

export function deltaFields(protocol: Protocol, delta: AccountDelta): DeltaFields {
  return {
    id: idToHex(delta.id),
    nonceDelta: `${delta.nonceDelta}`,
    ...changeFields(protocol, delta),
    fungibleAssets: delta.fungible.map(fungibleJson),
    added: delta.added.map((asset) => nonFungibleJson(protocol, asset)),
    removed: delta.removed.map((asset) => nonFungibleJson(protocol, asset)),
  };
}

export function patchFields(protocol: Protocol, patch: AccountPatch): PatchFields {
  return {
    id: idToHex(patch.id),
    finalNonce: patch.nonce === null ? null : `${patch.nonce}`,
    ...changeFields(protocol, patch),
    assets: patch.assets.map((asset) => assetJson(protocol, asset)),
    removedAssets: patch.removedAssets.map(wordToHex),
  };
}

/** Returns the report on anything but an account, without its `ok`. */
export function otherReport(object: Exclude<MidenObject, { kind: 'account' | 'account-file' }>) {
  const protocol = protocolOf(object.protocol);
  const head = { protocol: object.protocol, protocols: object.protocols, warnings: warningsOf(object) };
  if (object.kind === 'delta') return { kind: object.kind, ...head, ...deltaFields(protocol, object.value) };
  if (object.kind === 'patch') return { kind: object.kind, ...head, ...patchFields(protocol, object.value) };
  return { kind: object.kind, ...head, ...anyNoteFields(object) };
}

/** A delta or a patch without assets can have the same bytes in protocols that hash it differently. No other kind can. */
function otherCommitments(object: MidenObject): string[] {
  const change = changeIn(object);
  if (!change) return [];
  const chosen = changeCommitment(protocolOf(object.protocol), change);
  return object.protocols.flatMap((version) => {
    const commitment = changeCommitment(protocolOf(version), change);
    if (sameWord(commitment, chosen)) return [];
    return [
      `read as ${object.protocol}; in protocol ${version}, which also fits, the commitment is ${wordToHex(commitment)}. Choose with --protocol`,
    ];
  });
}

export function warningsOf(object: MidenObject): string[] {
  const keys = keysIn(object).length;
  if (keys === 0) return otherCommitments(object);
  return [
    `the account file holds ${counted(keys, 'unencrypted secret key')}; keep it private, or share a copy made by "snapcodec miden strip-keys"`,
  ];
}

// An object's ids, commitments and content, as the reports give them.
import { testnetAddresses } from '../address.js';
import { counted } from '../checks/check.js';
import { type AccountCommitments, accountCommitments, codeCommitment } from '../commitments/account.js';
import { deltaCommitment, slotChanges } from '../commitments/delta.js';
import { detailsCommitments, NOTE_TREE_DEPTH, noteCommitments, noteRootFromProof } from '../commitments/note.js';
import { sameWord, type Word, type WordEntry, wordToHex } from '../field.js';
import type {
  Account,
  AccountDelta,
  Asset,
  FungibleAsset,
  MidenObject,
  NonFungibleAsset,
  Note,
  NoteDetails,
  NoteFile,
  NoteMetadata,
} from '../model.js';
import { keysIn, requireAccount } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { protocolOf } from '../protocols/index.js';
import type { AccountFields, DeltaFields, FungibleJson, NonFungibleJson, NoteFields } from '../schemas.js';
import { idToHex, storageModeOf, typeOf } from '../wire/account-id.js';

function hexOf<Name extends string>(words: Record<Name, Word>): Record<Name, string> {
  return Object.fromEntries(Object.entries<Word>(words).map(([name, word]) => [name, wordToHex(word)])) as Record<
    Name,
    string
  >;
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

function idFields({ id }: Account) {
  const [accountType, storageMode] = [typeOf(id.prefix), storageModeOf(id.prefix)];
  return {
    id: idToHex(id),
    idPrefix: `${id.prefix}`,
    idSuffix: `${id.suffix}`,
    bech32: testnetAddresses(id),
    accountType,
    storageMode,
    isFaucet: accountType.endsWith('faucet'),
    isPublic: storageMode === 'public',
  };
}

export function accountFields(object: MidenObject, commitments?: AccountCommitments): AccountFields {
  const protocol = protocolOf(object.protocol);
  const account = requireAccount(object);
  const { slotValues, ...hashes } = commitments ?? accountCommitments(protocol, account);
  const nonFungible = account.vault.filter((asset) => asset.type === 'non-fungible');
  return {
    ...idFields(account),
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
  };
}

function detailsFields(protocol: Protocol, details: NoteDetails): NoteFields {
  const { id, ...others } = detailsCommitments(protocol, details);
  return {
    ...hexOf({ id, ...others, serial: details.serial }),
    inputs: details.inputs.map(String),
    assets: details.assets.map((asset) =>
      asset.type === 'fungible' ? fungibleJson(asset) : nonFungibleJson(protocol, asset),
    ),
  };
}

function metadataFields(metadata: NoteMetadata): Partial<NoteFields> {
  const common = { sender: idToHex(metadata.sender), type: metadata.type, tag: metadata.tag };
  if ('aux' in metadata) return { ...common, executionHint: metadata.executionHint, aux: `${metadata.aux}` };
  const { type: kind, value } = metadata.attachment;
  return { ...common, attachment: { scheme: metadata.attachmentScheme, kind, elements: (value ?? []).map(String) } };
}

export function noteFields(protocol: Protocol, note: Note): NoteFields {
  const commitment = wordToHex(noteCommitments(protocol, note).commitment);
  return { ...detailsFields(protocol, note.details), commitment, ...metadataFields(note.metadata) };
}

export function noteFileFields(protocol: Protocol, { type: form, value }: NoteFile): NoteFields {
  if (form === 'id') return { form, id: wordToHex(value) };
  if (form === 'details') {
    const { details, afterBlock, tag } = value;
    return { form, ...detailsFields(protocol, details), afterBlock, ...(tag !== null && { tag }) };
  }
  const { note, proof } = value;
  const root = proof.path.length === NOTE_TREE_DEPTH && {
    noteRoot: wordToHex(noteRootFromProof(protocol, note, proof)),
  };
  return { form, ...noteFields(protocol, note), block: proof.block, index: proof.index, ...root };
}

export function deltaFields(protocol: Protocol, delta: AccountDelta): DeltaFields {
  const changes = slotChanges(delta);
  return {
    id: idToHex(delta.id),
    nonceDelta: `${delta.nonceDelta}`,
    commitment: wordToHex(deltaCommitment(protocol, delta)),
    ...(delta.code && { codeCommitment: wordToHex(codeCommitment(protocol, delta.code)) }),
    values: changes
      .filter((change) => change.type === 'value')
      .map(({ slot, value }) => ({ slot, value: wordToHex(value) })),
    maps: changes
      .filter((change) => change.type === 'map')
      .map(({ slot, writes }) => ({ slot, entries: entriesJson(writes) })),
    fungibleAssets: delta.fungible.map(fungibleJson),
    added: delta.added.map((asset) => nonFungibleJson(protocol, asset)),
    removed: delta.removed.map((asset) => nonFungibleJson(protocol, asset)),
  };
}

/** The report on anything but an account, without its `ok`. */
export function otherReport(object: Exclude<MidenObject, { kind: 'account' | 'account-file' }>) {
  const protocol = protocolOf(object.protocol);
  const head = { protocol: object.protocol, protocols: object.protocols, warnings: warningsOf(object) };
  if (object.kind === 'delta') return { kind: object.kind, ...head, ...deltaFields(protocol, object.value) };
  const fields = object.kind === 'note' ? noteFields(protocol, object.value) : noteFileFields(protocol, object.value);
  return { kind: object.kind, ...head, ...fields };
}

/** A delta that only raises the nonce has the same bytes under two hashes. Nothing else that fits twice hashes twice. */
function otherCommitments({ kind, value, protocol, protocols }: MidenObject): string[] {
  if (kind !== 'delta') return [];
  const chosen = deltaCommitment(protocolOf(protocol), value);
  return protocols.flatMap((version) => {
    const commitment = deltaCommitment(protocolOf(version), value);
    if (sameWord(commitment, chosen)) return [];
    return [
      `read as ${protocol}; in protocol ${version}, which also fits, the commitment is ${wordToHex(commitment)}. Choose with --protocol`,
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

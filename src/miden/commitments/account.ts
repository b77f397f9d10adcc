import { uniqueByKey, type Word, type WordEntry, ZERO_WORD } from '../field.js';
import type { Account, AccountCode, AccountId, Asset, Slot, SlotKey } from '../model.js';
import type { Protocol } from '../protocol.js';
import { rootOfEntries } from '../trees/leaf.js';

/** The hashes of an account's state. */
export interface AccountCommitments {
  /** The hash of the whole account, which the chain records. */
  commitment: Word;
  /** The root of the tree of its assets. */
  vaultRoot: Word;
  /** The hash of its slots. */
  storageCommitment: Word;
  /** The hash of its list of procedures. */
  codeCommitment: Word;
  /** For each slot, its word or the root of its map. */
  slotValues: Word[];
}

export function slotKey({ name }: Slot, index: number): SlotKey {
  return name ?? index;
}

export function vaultTreeKey({ assets, hasher }: Protocol, key: Word): Word {
  return assets.hashesKeys ? hasher.hashElements(key) : key;
}

export function vaultEntries(protocol: Protocol, vault: readonly Asset[]): WordEntry[] {
  const { key, value } = protocol.assets;
  return vault.map((asset) => ({ key: vaultTreeKey(protocol, key(asset)), value: value(asset) }));
}

/** Returns the entries of a map's tree. Its keys are hashed so that they spread evenly over its leaves. */
export function mapEntries({ hasher }: Protocol, entries: readonly WordEntry[]): WordEntry[] {
  return entries.map(({ key, value }) => ({ key: hasher.hashElements(key), value }));
}

/** Returns the felts whose hash is the storage commitment. */
export function storageElements({ storage }: Protocol, slots: readonly Slot[], values: readonly Word[]): bigint[] {
  const rows = slots.map((slot, index) => ({
    key: slotKey(slot, index),
    isMap: slot.content.type === 'map',
    value: values[index],
  }));
  // Upstream sorts the slots as it reads them.
  return uniqueByKey(rows, ({ key }) => storage.rank(key)).flatMap(({ key, isMap, value }) =>
    storage.elements(key, BigInt(isMap), value),
  );
}

/** Returns the felts whose hash is the account's commitment. */
export function headerElements(
  protocol: Protocol,
  { id, nonce }: Account,
  parts: Omit<AccountCommitments, 'commitment'>,
): bigint[] {
  return [
    ...protocol.account.firstWord(id, nonce),
    ...parts.vaultRoot,
    ...parts.storageCommitment,
    ...parts.codeCommitment,
  ];
}

export function codeCommitment({ hasher }: Protocol, { procedures }: AccountCode): Word {
  return hasher.hashElements(
    procedures.flatMap(({ root, storage }) =>
      storage ? [...root, BigInt(storage.offset), BigInt(storage.size), 0n, 0n] : root,
    ),
  );
}

export function accountCommitments(protocol: Protocol, account: Account): AccountCommitments {
  const { hasher } = protocol;
  const slotValues = account.storage.map(({ content }) =>
    content.type === 'map' ? rootOfEntries(hasher, mapEntries(protocol, content.value)) : content.value,
  );
  const parts = {
    vaultRoot: rootOfEntries(hasher, vaultEntries(protocol, account.vault)),
    storageCommitment: hasher.hashElements(storageElements(protocol, account.storage, slotValues)),
    codeCommitment: codeCommitment(protocol, account.code),
    slotValues,
  };
  return { commitment: hasher.hashElements(headerElements(protocol, account, parts)), ...parts };
}

export function idFromSeed(protocol: Protocol, seed: Word, code: Word, storage: Word): AccountId {
  const digest = protocol.hasher.hashElements([...seed, ...code, ...storage, ...ZERO_WORD]);
  const { prefix, suffix } = protocol.account.idOfDigest(digest);
  return { prefix, suffix: suffix & ~0xffn };
}

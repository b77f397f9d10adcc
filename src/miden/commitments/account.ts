import { uniqueByKey, type Word, type WordEntry, ZERO_WORD } from '../field.js';
import type { Account, AccountCode, AccountId, Asset, Slot, SlotKey } from '../model.js';
import type { Protocol } from '../protocol.js';
import { rootOfEntries } from '../trees/leaf.js';

export interface AccountCommitments {
  commitment: Word;
  vaultRoot: Word;
  storageCommitment: Word;
  codeCommitment: Word;
  /** For each slot, its word or the root of its map. */
  slotValues: Word[];
}

export function slotKey({ name }: Slot, index: number): SlotKey {
  return name ?? index;
}

export function vaultEntries({ assets }: Protocol, vault: readonly Asset[]): WordEntry[] {
  return vault.map((asset) => ({ key: assets.key(asset), value: assets.value(asset) }));
}

/** The entries of a map's tree. Keys are hashed, so that they spread evenly over its leaves. */
export function mapEntries({ hasher }: Protocol, entries: readonly WordEntry[]): WordEntry[] {
  return entries.map(({ key, value }) => ({ key: hasher.hashElements(key), value }));
}

/** What the storage commitment is the hash of. */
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

/** What the account's commitment is the hash of. */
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

/** The id of a new account with this seed, code and storage. */
export function idFromSeed(protocol: Protocol, seed: Word, code: Word, storage: Word): AccountId {
  const digest = protocol.hasher.hashElements([...seed, ...code, ...storage, ...ZERO_WORD]);
  const { prefix, suffix } = protocol.account.idOfDigest(digest);
  return { prefix, suffix: suffix & ~0xffn };
}

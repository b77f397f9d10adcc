// These functions work out what a delta or a patch does to an account. They expect both to have passed their checks.
import { type ErrorPlace, SnapcodecError } from '../errors.js';
import { codeCommitment, slotKey } from './commitments/account.js';
import { type SlotChange, slotChanges } from './commitments/delta.js';
import { liveEntries, MODULUS, sameWord, uniqueByKey, wordToHex } from './field.js';
import type { Account, AccountDelta, AccountPatch, Asset, Slot, SlotKey } from './model.js';
import type { Protocol } from './protocol.js';
import { idToHex } from './wire/account-id.js';

type Change = AccountDelta | AccountPatch;
type Vault = Map<string, Asset>;

export function mismatch(reason: string, place: ErrorPlace = {}): SnapcodecError {
  return new SnapcodecError('DELTA_MISMATCH', reason, place);
}

function moveAssets({ assets }: Protocol, held: Vault, { fungible, added, removed }: AccountDelta): void {
  const keyOf = (asset: Asset) => wordToHex(assets.key(asset));
  for (const change of fungible) {
    const before = held.get(keyOf(change));
    const amount = (before?.type === 'fungible' ? before.amount : 0n) + change.amount;
    if (amount < 0n || amount > assets.maxAmount) {
      const place = { expected: `0 to ${assets.maxAmount}`, found: `${amount}` };
      throw mismatch(`the balance from faucet ${idToHex(change.faucet)} would be out of range`, place);
    }
    if (amount === 0n) held.delete(keyOf(change));
    else held.set(keyOf(change), { ...change, amount });
  }
  for (const asset of removed) {
    const before = held.get(keyOf(asset));
    if (!before || !sameWord(assets.value(before), asset.value))
      throw mismatch(`the vault does not hold the asset ${keyOf(asset)}`);
    held.delete(keyOf(asset));
  }
  for (const asset of added) {
    if (held.has(keyOf(asset))) throw mismatch(`the vault already holds the asset ${keyOf(asset)}`);
    held.set(keyOf(asset), asset);
  }
}

function changedVault(protocol: Protocol, vault: readonly Asset[], change: Change): Asset[] {
  const { key } = protocol.assets;
  const held: Vault = new Map(vault.map((asset) => [wordToHex(key(asset)), asset]));
  if ('nonceDelta' in change) moveAssets(protocol, held, change);
  else {
    for (const gone of change.removedAssets) held.delete(wordToHex(gone));
    for (const asset of change.assets) held.set(wordToHex(key(asset)), asset);
  }
  return uniqueByKey(held.values(), key);
}

/** `before` is missing for a slot that is being created. */
function changedContent(
  { storage }: Protocol,
  before: Slot['content'] | undefined,
  change: SlotChange,
): Slot['content'] {
  if (change.type === 'value') return { type: 'value', value: change.value };
  const entries = liveEntries([...(before?.type === 'map' ? before.value : []), ...change.writes]);
  return { type: 'map', value: uniqueByKey(entries, ({ key }) => storage.keyRank(key)) };
}

function changedStorage(protocol: Protocol, storage: readonly Slot[], changes: readonly SlotChange[]): Slot[] {
  const slots = new Map<SlotKey, Slot['content']>(storage.map((slot, index) => [slotKey(slot, index), slot.content]));
  for (const change of changes) {
    const before = change.operation === 'create' ? undefined : slots.get(change.slot);
    if (!before && change.operation !== 'create') throw mismatch(`the account has no slot ${change.slot}`);
    if (before && before.type !== change.type)
      throw mismatch(`the delta takes slot ${change.slot} for a ${change.type}, but it is a ${before.type}`);
    if (change.operation === 'remove') slots.delete(change.slot);
    else slots.set(change.slot, changedContent(protocol, before, change));
  }
  if (slots.size > 255) throw mismatch('the account would have more than 255 slots');
  return uniqueByKey(slots, ([key]) => protocol.storage.rank(key)).map(([key, content], index) => {
    if (typeof key === 'number' && key !== index) throw mismatch(`the delta of a new account lacks slot ${index}`);
    return { name: typeof key === 'string' ? key : null, content };
  });
}

function changedNonce(nonce: bigint, change: Change): bigint {
  if ('nonceDelta' in change) {
    if (nonce + change.nonceDelta >= MODULUS) throw mismatch('the nonce would wrap around');
    return nonce + change.nonceDelta;
  }
  if (change.nonce === null || change.nonce > nonce) return change.nonce ?? nonce;
  throw mismatch('the account is already as new as the patch', {
    expected: `a nonce above ${nonce}`,
    found: `${change.nonce}`,
  });
}

/** Before 0.16 a change cannot say that it creates a slot, so code alone marks a first transaction. */
function createsEverySlot({ patch }: Protocol, change: Change): boolean {
  return !patch || slotChanges(change).every(({ operation }) => operation === 'create');
}

/** Builds the account that the delta or the patch of its first transaction describes. */
export function createdAccount(protocol: Protocol, change: Change): Account {
  const { id, code } = change;
  const nonce = changedNonce(0n, change);
  if (!code || nonce === 0n || !createsEverySlot(protocol, change))
    throw mismatch('the delta does not describe a whole new account');
  const creations = slotChanges(change).map((slot) => ({ ...slot, operation: 'create' as const }));
  const storage = changedStorage(protocol, [], creations);
  return { id, vault: changedVault(protocol, [], change), storage, code, nonce, seed: null };
}

/** Says whether the change has code and creates every one of the account's slots, as a first transaction does. */
function describesWholeAccount(protocol: Protocol, { storage }: Account, change: Change): boolean {
  const listed = new Set(slotChanges(change).map(({ slot }) => slot));
  const listsAll = storage.every((slot, index) => listed.has(slotKey(slot, index)));
  return change.code !== null && listsAll && createsEverySlot(protocol, change);
}

function refuseForeignStart(protocol: Protocol, account: Account, change: Change): void {
  const canUpgrade = protocol.delta.code === 'any-account';
  const isStart = canUpgrade
    ? account.storage.length > 0 && describesWholeAccount(protocol, account, change)
    : change.code;
  if (isStart && account.nonce !== 0n)
    throw mismatch('the delta describes a whole new account, but this account has already had its first transaction');
  if (
    change.code &&
    !canUpgrade &&
    !sameWord(codeCommitment(protocol, account.code), codeCommitment(protocol, change.code))
  )
    throw mismatch("the delta describes a whole new account whose code is not this account's");
}

function afterFirstTransaction(protocol: Protocol, account: Account, change: Change): Account {
  const after = createdAccount(protocol, change);
  const shapeOf = ({ storage }: Account) => storage.map(({ name, content }) => `${name} ${content.type}`).join();
  if (protocol.patch || shapeOf(account) === shapeOf(after)) return after;
  throw mismatch("the delta describes a whole new account whose slots are not this account's");
}

export function changedAccount(protocol: Protocol, account: Account, change: Change): Account {
  refuseForeignStart(protocol, account, change);
  if (account.nonce === 0n && describesWholeAccount(protocol, account, change))
    return afterFirstTransaction(protocol, account, change);
  const nonce = changedNonce(account.nonce, change);
  return {
    id: account.id,
    vault: changedVault(protocol, account.vault, change),
    storage: changedStorage(protocol, account.storage, slotChanges(change)),
    code: change.code ?? account.code,
    nonce,
    seed: nonce === 0n ? account.seed : null,
  };
}

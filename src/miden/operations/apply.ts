import { SnapcodecError } from '../../errors.js';
import { checkForm } from '../checks/form.js';
import { slotKey } from '../commitments/account.js';
import { type SlotChange, slotChanges } from '../commitments/delta.js';
import { WHY_NOT_MOVED } from '../dispatch.js';
import { liveEntries, MODULUS, sameWord, uniqueByKey, wordToHex } from '../field.js';
import type { Account, AccountDelta, Asset, MidenObject, Slot } from '../model.js';
import { keysIn, requireAccount, wrongKind } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { protocolOf } from '../protocols/index.js';
import { idToHex, sameId } from '../wire/account-id.js';
import { examineAccount, requirePassed } from './verify.js';

function mismatch(reason: string, place = {}): SnapcodecError {
  return new SnapcodecError('DELTA_MISMATCH', reason, place);
}

function changedVault(
  { assets }: Protocol,
  vault: readonly Asset[],
  { fungible, added, removed }: AccountDelta,
): Asset[] {
  const keyOf = (asset: Asset) => wordToHex(assets.key(asset));
  const held = new Map(vault.map((asset) => [keyOf(asset), asset]));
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
  return uniqueByKey(held.values(), assets.key);
}

function changedContent({ storage }: Protocol, { content }: Slot, change: SlotChange): Slot['content'] {
  if (change.type === 'value' && content.type === 'value') return { type: 'value', value: change.value };
  if (change.type === 'map' && content.type === 'map') {
    return {
      type: 'map',
      value: uniqueByKey(liveEntries([...content.value, ...change.writes]), ({ key }) => storage.keyRank(key)),
    };
  }
  throw mismatch(`the delta takes slot ${change.slot} for a ${change.type}, but it is a ${content.type}`);
}

function changedStorage(protocol: Protocol, storage: readonly Slot[], delta: AccountDelta): Slot[] {
  const slots = [...storage];
  for (const change of slotChanges(delta)) {
    const index = slots.findIndex((slot, at) => slotKey(slot, at) === change.slot);
    if (index < 0) throw mismatch(`the account has no slot ${change.slot}`);
    slots[index] = { ...slots[index], content: changedContent(protocol, slots[index], change) };
  }
  return slots;
}

function changedAccount(protocol: Protocol, account: Account, delta: AccountDelta): Account {
  if (delta.code) throw mismatch('the delta describes a whole new account, and cannot be applied to one that exists');
  const nonce = account.nonce + delta.nonceDelta;
  if (nonce >= MODULUS) throw mismatch('the nonce would wrap around');
  const vault = changedVault(protocol, account.vault, delta);
  const storage = changedStorage(protocol, account.storage, delta);
  return { ...account, vault, storage, nonce, seed: nonce === 0n ? account.seed : null };
}

/** The account after the delta. An account file keeps its keys. Neither argument is changed. */
export function applyDelta(target: MidenObject, delta: MidenObject): MidenObject {
  const before = requireAccount(target);
  if (delta.kind !== 'delta') throw wrongKind(delta, 'delta');
  const protocols = target.protocols.filter((version) => delta.protocols.includes(version));
  if (protocols.length === 0) {
    throw mismatch(
      `the account is of protocol ${target.protocols.join(', ')} and the delta of ${delta.protocols.join(', ')}; ${WHY_NOT_MOVED}`,
    );
  }
  if (!sameId(before.id, delta.value.id)) {
    throw mismatch('the delta is for another account', {
      expected: idToHex(before.id),
      found: idToHex(delta.value.id),
    });
  }
  const head = { protocol: protocols.includes(target.protocol) ? target.protocol : protocols[0], protocols };
  const protocol = protocolOf(head.protocol);
  requirePassed('account', examineAccount({ ...target, ...head }).checks);
  requirePassed('delta', checkForm(protocol, delta));
  const account = changedAccount(protocol, before, delta.value);
  if (target.kind === 'account') return { kind: 'account', ...head, value: account };
  return { kind: 'account-file', ...head, value: { account, keys: keysIn(target) } };
}

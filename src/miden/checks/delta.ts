import { changesState, slotChanges } from '../commitments/delta.js';
import { isZeroWord, type Word } from '../field.js';
import type { AccountChange, AccountDelta, AccountPatch } from '../model.js';
import type { Protocol } from '../protocol.js';
import { type Check, counted, disorder, faultsOf, repeats, verdict } from './check.js';
import { checkCode } from './code.js';

/** Each list is sorted by itself, and no key is in two of them. */
function listFaults(noun: string, lists: Record<string, Word[]>): string[] {
  return [
    ...repeats(Object.values(lists).flat(), noun),
    ...Object.entries(lists).flatMap(([name, keys]) => disorder(keys, `${name} ${noun}`)),
  ];
}

function zeroFaults(noun: string, entries: readonly { value: Word; operation?: string }[]): string[] {
  return faultsOf(
    entries,
    ({ value, operation }) => !operation && isZeroWord(value),
    (index) => `set ${noun} ${index} has the zero value, and belongs with the cleared`,
  );
}

function checkStorage({ storage }: Protocol, delta: AccountChange): Check {
  const faults = [
    ...listFaults('slot', {
      cleared: delta.cleared.map(storage.rank),
      set: delta.values.map(({ slot }) => storage.rank(slot)),
      map: delta.maps.map(({ slot }) => storage.rank(slot)),
    }),
    ...zeroFaults('slot', delta.values),
    ...delta.maps.flatMap(({ cleared, set }, index) =>
      [...listFaults('entry', { cleared, set: set.map(({ key }) => key) }), ...zeroFaults('entry', set)].map(
        (fault) => `in map ${index}, ${fault}`,
      ),
    ),
  ];
  return verdict('storage', faults, `${counted(slotChanges(delta).length, 'slot')}, in order, with no key repeated`);
}

function checkVault({ assets }: Protocol, { fungible, added, removed }: AccountDelta): Check {
  const isOutOfRange = (amount: bigint) => amount === 0n || amount > assets.maxAmount || -amount > assets.maxAmount;
  const faults = [
    ...listFaults('asset', {
      fungible: fungible.map(assets.key),
      added: added.map(assets.deltaKey),
      removed: removed.map(assets.deltaKey),
    }),
    ...faultsOf(
      fungible,
      ({ amount }) => isOutOfRange(amount),
      (index) => `the amount of fungible asset ${index} is zero or too large`,
    ),
  ];
  return verdict(
    'vault',
    faults,
    `${counted(fungible.length + added.length + removed.length, 'asset')}, none repeated or zero`,
  );
}

function checkFinalAssets({ assets }: Protocol, patch: AccountPatch): Check {
  const faults = [
    ...listFaults('asset', { removed: patch.removedAssets, set: patch.assets.map(assets.key) }),
    ...zeroFaults(
      'asset',
      patch.assets.map((asset) => ({ value: assets.value(asset) })),
    ),
  ];
  const count = patch.removedAssets.length + patch.assets.length;
  return verdict('vault', faults, `${counted(count, 'asset')}, none repeated or zero`);
}

function nonceFaults(protocol: Protocol, change: AccountDelta | AccountPatch): string[] {
  if ('nonceDelta' in change) {
    const changes = changesState(change) || (change.code && protocol.delta.code === 'any-account');
    return change.nonceDelta === 0n && changes ? ['the delta changes the account but not its nonce'] : [];
  }
  if (change.nonce === null)
    return changesState(change) || change.code ? ['the patch changes the account but not its nonce'] : [];
  if (change.nonce === 0n) return ['the patch leaves the nonce at 0'];
  return change.nonce === 1n && !change.code ? ["the patch of a first transaction lacks the account's code"] : [];
}

export function checkChange(protocol: Protocol, change: AccountDelta | AccountPatch): Check[] {
  return [
    'nonceDelta' in change ? checkVault(protocol, change) : checkFinalAssets(protocol, change),
    checkStorage(protocol, change),
    verdict('nonce', nonceFaults(protocol, change), 'no change without a new nonce'),
    ...(change.code ? checkCode(protocol, change.code) : []),
  ];
}

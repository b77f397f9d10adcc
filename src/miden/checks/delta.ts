import { changesState, slotChanges } from '../commitments/delta.js';
import { isZeroWord, type Word } from '../field.js';
import type { AccountDelta } from '../model.js';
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

function zeroFaults(noun: string, entries: readonly { value: Word }[]): string[] {
  return faultsOf(
    entries,
    ({ value }) => isZeroWord(value),
    (index) => `set ${noun} ${index} has the zero value, and belongs with the cleared`,
  );
}

function checkStorage({ storage }: Protocol, delta: AccountDelta): Check {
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

export function checkDelta(protocol: Protocol, delta: AccountDelta): Check[] {
  const nonceFaults =
    delta.nonceDelta === 0n && changesState(delta) ? ['the delta changes the account but not its nonce'] : [];
  return [
    checkVault(protocol, delta),
    checkStorage(protocol, delta),
    verdict('nonce', nonceFaults, 'no change without a new nonce'),
    ...(delta.code ? checkCode(protocol, delta.code) : []),
  ];
}

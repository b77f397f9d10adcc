import { SnapcodecError } from '../../errors.js';
import { uniqueByKey, type Word, type WordEntry, ZERO_WORD } from '../field.js';
import type { AccountChange, AccountDelta, AccountPatch, Asset, SlotKey, SlotOperation } from '../model.js';
import type { Protocol } from '../protocol.js';

export type SlotChange = { slot: SlotKey; operation?: SlotOperation } & (
  | { type: 'value'; value: Word }
  | { type: 'map'; writes: WordEntry[] }
);

/** Lists the changes to storage, with each clearing as a write of the zero word. */
export function slotChanges({ cleared, values, maps }: AccountChange): SlotChange[] {
  return [
    ...cleared.map((slot) => ({ slot, type: 'value' as const, value: ZERO_WORD })),
    ...values.map((change) => ({ ...change, type: 'value' as const })),
    ...maps.map(({ cleared, set, ...change }) => {
      const writes = [...cleared.map((key) => ({ key, value: ZERO_WORD })), ...set];
      return { ...change, type: 'map' as const, writes };
    }),
  ];
}

export function sortedSlotChanges({ storage }: Protocol, change: AccountChange): SlotChange[] {
  return uniqueByKey(slotChanges(change), ({ slot }) => storage.rank(slot));
}

/** Lists what enters and leaves the vault, with every amount made positive. */
export function assetMoves({
  fungible,
  added,
  removed,
}: Pick<AccountDelta, 'fungible' | 'added' | 'removed'>): { asset: Asset; isAdded: boolean }[] {
  return [
    ...fungible.map((asset) => {
      const isAdded = asset.amount > 0n;
      return { asset: { ...asset, amount: isAdded ? asset.amount : -asset.amount }, isAdded };
    }),
    ...added.map((asset) => ({ asset, isAdded: true })),
    ...removed.map((asset) => ({ asset, isAdded: false })),
  ];
}

export function changesState(change: AccountDelta | AccountPatch): boolean {
  const assets = 'nonceDelta' in change ? assetMoves(change) : [...change.removedAssets, ...change.assets];
  return [change.cleared, change.values, change.maps, assets].some(({ length }) => length > 0);
}

export function changeCommitment(protocol: Protocol, change: AccountDelta | AccountPatch): Word {
  if ('nonceDelta' in change) return protocol.delta.commitment(protocol, change);
  if (protocol.patch) return protocol.patch.commitment(protocol, change);
  throw new SnapcodecError('USAGE', `protocol ${protocol.version} has no patches`);
}

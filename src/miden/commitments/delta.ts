import { uniqueByKey, type Word, type WordEntry, ZERO_WORD } from '../field.js';
import type { AccountDelta, Asset, SlotKey } from '../model.js';
import type { Protocol } from '../protocol.js';

const ASSET = 1n;
const VALUE = 2n;
const MAP = 3n;

export type SlotChange = { slot: SlotKey } & ({ type: 'value'; value: Word } | { type: 'map'; writes: WordEntry[] });

/** The delta's changes to storage, with each clearing as a write of the zero word. */
export function slotChanges({ cleared, values, maps }: AccountDelta): SlotChange[] {
  return [
    ...cleared.map((slot) => ({ slot, type: 'value' as const, value: ZERO_WORD })),
    ...values.map(({ slot, value }) => ({ slot, type: 'value' as const, value })),
    ...maps.map((map) => {
      const writes = [...map.cleared.map((key) => ({ key, value: ZERO_WORD })), ...map.set];
      return { slot: map.slot, type: 'map' as const, writes };
    }),
  ];
}

export function changesState(delta: AccountDelta): boolean {
  return [delta.cleared, delta.values, delta.maps, delta.fungible, delta.added, delta.removed].some(
    ({ length }) => length > 0,
  );
}

function assetElements({ assets }: Protocol, { fungible, added, removed }: AccountDelta): bigint[] {
  const amounts = fungible.map((asset) => {
    const isAdded = asset.amount > 0n;
    return { asset: { ...asset, amount: isAdded ? asset.amount : -asset.amount }, isAdded };
  });
  const items = [
    ...added.map((asset) => ({ asset, isAdded: true })),
    ...removed.map((asset) => ({ asset, isAdded: false })),
  ];
  const rows: { asset: Asset; isAdded: boolean }[] = [
    ...uniqueByKey(amounts, ({ asset }) => assets.key(asset)),
    ...uniqueByKey(items, ({ asset }) => assets.deltaKey(asset)),
  ];
  return rows.flatMap(({ asset, isAdded }) => [
    ASSET,
    BigInt(isAdded),
    ...assets.deltaTag(asset),
    ...assets.value(asset),
  ]);
}

function slotElements({ storage }: Protocol, change: SlotChange): bigint[] {
  if (change.type === 'value') return [VALUE, ...storage.deltaTag(change.slot, 0n), ...change.value];
  const writes = uniqueByKey(change.writes, ({ key }) => key);
  if (writes.length === 0 && !storage.commitsToUnchangedMaps) return [];
  const rows = writes.flatMap(({ key, value }) => [...key, ...value]);
  return [...rows, MAP, ...storage.deltaTag(change.slot, BigInt(writes.length)), ...ZERO_WORD];
}

/** What a transaction signs for its account. It does not cover the code of a new account. */
export function deltaCommitment(protocol: Protocol, delta: AccountDelta): Word {
  if (delta.nonceDelta === 0n && !changesState(delta)) return ZERO_WORD;
  const slots = uniqueByKey(slotChanges(delta), ({ slot }) => protocol.storage.rank(slot));
  return protocol.hasher.hashElements([
    ...[delta.nonceDelta, 0n, delta.id.suffix, delta.id.prefix, ...ZERO_WORD],
    ...assetElements(protocol, delta),
    ...slots.flatMap((change) => slotElements(protocol, change)),
  ]);
}

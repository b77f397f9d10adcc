// A delta and a patch are hashed alike: a header, then the assets, then the slots, each part marked by a number.
import { codeCommitment } from '../../commitments/account.js';
import { assetMoves, changesState, type SlotChange, sortedSlotChanges } from '../../commitments/delta.js';
import { uniqueByKey, type Word, type WordEntry, ZERO_WORD } from '../../field.js';
import type { AccountChange, AccountDelta, AccountPatch, Asset } from '../../model.js';
import type { Protocol } from '../../protocol.js';

/** The numbers that mark the parts. 0.17 chose other ones. */
export interface Marks {
  /** The first felt of the header. */
  header: bigint;
  /** The domain in which everything is hashed. */
  domain: bigint;
  assets: bigint;
  value: bigint;
  map: bigint;
  /** The code is covered only if this is given. */
  code?: bigint;
}

const OPERATIONS = { create: 0n, update: 1n, remove: 2n };
const ADDED = 1n;
const REMOVED = 2n;

const inOrder = (entries: readonly WordEntry[]) => uniqueByKey(entries, ({ key }) => key);
const flat = (entries: readonly WordEntry[]) => entries.flatMap(({ key, value }) => [...key, ...value]);
const entryOf = ({ assets }: Protocol, asset: Asset) => ({ key: assets.key(asset), value: assets.value(asset) });

function slotElements({ storage }: Protocol, marks: Marks, change: SlotChange): bigint[] {
  const tag = storage.deltaTag(change.slot, OPERATIONS[change.operation ?? 'update']);
  if (change.type === 'value') return [marks.value, ...tag, ...change.value];
  const writes = inOrder(change.writes);
  if (writes.length === 0 && !change.operation) return [];
  return [...flat(writes), marks.map, ...tag, BigInt(writes.length), 0n, 0n, 0n];
}

function assetElements(unsorted: WordEntry[], trailer: (count: bigint) => Word): bigint[] {
  const entries = inOrder(unsorted);
  return entries.length === 0 ? [] : [...flat(entries), ...trailer(BigInt(entries.length)), ...ZERO_WORD];
}

function commit(protocol: Protocol, marks: Marks, change: AccountChange, nonce: bigint, assets: bigint[]): Word {
  const { id, code } = change;
  const elements = [
    ...[marks.header, nonce, id.suffix, id.prefix, ...ZERO_WORD],
    ...assets,
    ...sortedSlotChanges(protocol, change).flatMap((slot) => slotElements(protocol, marks, slot)),
    ...(code && marks.code ? [marks.code, 0n, 0n, 0n, ...codeCommitment(protocol, code)] : []),
  ];
  return protocol.hasher.hashInDomain(elements, marks.domain);
}

export function deltaCommitmentWith(marks: Marks) {
  return (protocol: Protocol, delta: AccountDelta): Word => {
    if (delta.nonceDelta === 0n && !changesState(delta)) return ZERO_WORD;
    const moves = assetMoves(delta);
    const assets = [ADDED, REMOVED].flatMap((direction) =>
      assetElements(
        moves.filter(({ isAdded }) => isAdded === (direction === ADDED)).map(({ asset }) => entryOf(protocol, asset)),
        (count) => [marks.assets, direction, count, 0n],
      ),
    );
    return commit(protocol, marks, delta, delta.nonceDelta, assets);
  };
}

export function patchCommitmentWith(marks: Marks) {
  return (protocol: Protocol, patch: AccountPatch): Word => {
    if (patch.nonce === null) return ZERO_WORD;
    const entries = [
      ...patch.removedAssets.map((key) => ({ key, value: ZERO_WORD })),
      ...patch.assets.map((asset) => entryOf(protocol, asset)),
    ];
    const assets = assetElements(entries, (count) => [marks.assets, count, 0n, 0n]);
    return commit(protocol, marks, patch, patch.nonce, assets);
  };
}

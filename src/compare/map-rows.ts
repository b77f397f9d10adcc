// A manifest's maps are written in the order of a hash table, so their entries are sorted by key to be compared.
import { compareWords, viewOf } from '../binary/bytes.js';
import { Cursor } from '../binary/cursor.js';
import { EncodedSequence, type Entry, type Sequence } from '../binary/sequence.js';
import { skip } from '../binary/wire.js';

export type MapKey = bigint | Uint8Array;
export type MapEntry = Entry<MapKey, unknown>;

export interface MapRow {
  key: MapKey;
  /** The encoded entry, if there is one. Entries with equal bytes need not be decoded. */
  bytes?: Uint8Array;
  value(): unknown;
}

export function compareKeys(a: MapKey, b: MapKey): number {
  if (typeof a !== 'bigint' && typeof b !== 'bigint') return Buffer.compare(a, b);
  return a < b ? -1 : +(a > b);
}

/** For a map of a million delegations, only their offsets are held and sorted. */
function* encodedRows({ item, length, bytes }: EncodedSequence<MapEntry>, first: MapKey): Generator<MapRow> {
  const view = viewOf(bytes);
  const cursor = new Cursor(bytes);
  const starts = new Float64Array(length + 1);
  for (let index = 1; index <= length; index++) {
    skip(item, cursor);
    starts[index] = cursor.offset;
  }
  const keyOf = (index: number): MapKey =>
    typeof first === 'bigint'
      ? view.getBigUint64(starts[index], true)
      : bytes.subarray(starts[index], starts[index] + first.length);
  const order = new Uint32Array(length).map((_, index) => index);
  if (typeof first === 'bigint') order.sort((a, b) => compareKeys(keyOf(a), keyOf(b)));
  else order.sort((a, b) => compareWords(view, starts[a], view, starts[b], first.length));
  for (const index of order) {
    const entry = bytes.subarray(starts[index], starts[index + 1]);
    yield { key: keyOf(index), bytes: entry, value: () => item.read(new Cursor(entry)).value };
  }
}

export function sortedRows(entries: Sequence<MapEntry>): Iterator<MapRow> {
  const [first] = entries;
  if (first && entries instanceof EncodedSequence) return encodedRows(entries, first.key);
  const rows = Array.from(entries, ({ key, value }) => ({ key, value: () => value }));
  return rows.sort((a, b) => compareKeys(a.key, b.key)).values();
}

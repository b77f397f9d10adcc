import { dataLengthAt, isTombstoneAt, recordSize } from '../../records/layout.js';
import { type RecordList, SUPERSESSION_TAGS } from '../scan/batch.js';

/** A record's kind is its tag, and whether it is a tombstone. A rewrite keeps or drops records by kind. */
export const KINDS = 2 * SUPERSESSION_TAGS;

export function kindOf(tag: number, isTombstone: boolean): number {
  return 2 * tag + Number(isTombstone);
}

/** For each segment of a batch: its storage, then its bytes of each kind. */
export function sizesOf({ view, segments, count, offsets, segmentOf, tags }: RecordList): Float64Array {
  const rows = new Float64Array(segments.length * (1 + KINDS));
  for (const [index, { storage }] of segments.entries()) rows[index * (1 + KINDS)] = storage;
  for (let index = 0; index < count; index++) {
    const at = offsets[index];
    rows[segmentOf[index] * (1 + KINDS) + 1 + kindOf(tags[index], isTombstoneAt(view, at))] += recordSize(
      dataLengthAt(view, at),
    );
  }
  return rows;
}

/** How many bytes of each kind of record each storage holds: enough to lay out a rewrite without reading it again. */
export class StorageSizes {
  readonly storages: number;
  readonly #bytes: Float64Array;

  constructor(storages: number) {
    this.storages = storages;
    this.#bytes = new Float64Array(storages * KINDS);
  }

  add(rows: Float64Array): void {
    for (let row = 0; row < rows.length; row += 1 + KINDS) {
      for (let kind = 0; kind < KINDS; kind++) this.#bytes[rows[row] * KINDS + kind] += rows[row + 1 + kind];
    }
  }

  /** `kinds` has a bit for each kind to count. */
  of(storage: number, kinds: number): number {
    let bytes = 0;
    for (let kind = 0; kind < KINDS; kind++) if (kinds & (1 << kind)) bytes += this.#bytes[storage * KINDS + kind];
    return bytes;
  }

  total(kinds: number): number {
    let bytes = 0;
    for (let storage = 0; storage < this.storages; storage++) bytes += this.of(storage, kinds);
    return bytes;
  }
}

import { sharedBytes } from '../../binary/bytes.js';
import { LATEST, SUPERSESSION_TAGS } from '../scan/batch.js';

/** A record's kind is its tag, and whether it is a tombstone. A rewrite keeps or drops records by kind. */
export const KINDS = 2 * SUPERSESSION_TAGS;

export function kindOf(tag: number, isTombstone: boolean): number {
  return 2 * tag + Number(isTombstone);
}

/** How many bytes of live records and of tombstones one segment of a batch holds. */
export type SegmentSizes = [storage: number, live: number, tombstones: number];

/** Moves a record from the latest ones to those of its tag. Any thread may do this to `StorageSizes.bytes`. */
export function noteSuperseded(
  bytes: BigInt64Array,
  storage: number,
  tag: number,
  isTombstone: boolean,
  size: number,
): void {
  Atomics.add(bytes, storage * KINDS + kindOf(tag, isTombstone), BigInt(size));
  Atomics.sub(bytes, storage * KINDS + kindOf(LATEST, isTombstone), BigInt(size));
}

/** How many bytes of each kind of record each storage holds. That is enough to lay out a rewrite without another pass. */
export class StorageSizes {
  readonly storages: number;
  readonly bytes: BigInt64Array;

  constructor(storages: number) {
    this.storages = storages;
    this.bytes = new BigInt64Array(sharedBytes(8 * storages * KINDS).buffer);
  }

  /** Counts records as the latest. `rows` has one `SegmentSizes` after another. */
  add(rows: readonly number[]): void {
    for (let row = 0; row < rows.length; row += 3) {
      for (const isTombstone of [false, true]) {
        this.bytes[rows[row] * KINDS + kindOf(LATEST, isTombstone)] += BigInt(rows[row + 1 + Number(isTombstone)]);
      }
    }
  }

  /** `kinds` has a bit for each kind to count. */
  of(storage: number, kinds: number): number {
    let bytes = 0;
    for (let kind = 0; kind < KINDS; kind++)
      if (kinds & (1 << kind)) bytes += Number(this.bytes[storage * KINDS + kind]);
    return bytes;
  }

  total(kinds: number): number {
    let bytes = 0;
    for (let storage = 0; storage < this.storages; storage++) bytes += this.of(storage, kinds);
    return bytes;
  }
}

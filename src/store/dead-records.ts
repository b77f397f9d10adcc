// A store is written before it is known which records are superseded. A mask for each block then says which are dead.
import { viewOf } from '../binary/bytes.js';
import { dataLengthAt, HEADER_SIZE, recordSize } from '../records/layout.js';
import { BLOCK_SIZE } from './rows.js';

/** A mask has a bit for each 128 bytes of a block. A record is longer than that, so no two start under one bit. */
const BYTES_PER_BIT = 128;
export const MASK_SIZE = BLOCK_SIZE / BYTES_PER_BIT / 8;

/** `offset` counts from the start of the block. */
export function isDead(masks: DataView, at: number, offset: number): boolean {
  const bit = Math.floor(offset / BYTES_PER_BIT);
  return bit < 8 * MASK_SIZE && (masks.getUint8(at + (bit >> 3)) & (1 << (bit & 7))) !== 0;
}

export function markDead(masks: DataView, at: number, offset: number): void {
  const bit = Math.floor(offset / BYTES_PER_BIT);
  masks.setUint8(at + (bit >> 3), masks.getUint8(at + (bit >> 3)) | (1 << (bit & 7)));
}

/** No other mask has every bit set, because a block has fewer records than bits. */
export function markAllDead(masks: DataView, at: number): void {
  for (let word = 0; word < MASK_SIZE; word += 4) masks.setInt32(at + word, -1);
}

export function isAllDead(mask: DataView): boolean {
  for (let word = 0; word < MASK_SIZE; word += 4) if (mask.getInt32(word) !== -1) return false;
  return true;
}

/** Moves the other records of a block together, and returns them. One that overruns the block stays, for the reader to find. */
export function withoutDead(records: Uint8Array, mask: DataView): Uint8Array {
  const view = viewOf(records);
  let [kept, from] = [0, 0];
  for (let at = 0, end = 0; at + HEADER_SIZE <= records.length; at = end) {
    end = at + recordSize(dataLengthAt(view, at));
    if (end > records.length || !isDead(mask, 0, at)) continue;
    if (kept < from) records.copyWithin(kept, from, at);
    kept += at - from;
    from = end;
  }
  if (kept < from) records.copyWithin(kept, from);
  return records.subarray(0, kept + records.length - from);
}

// Most pubkeys have one record. Finding the others by their hashes saves nearly all of the sorting.
import { copyWords, viewOf } from '../../binary/bytes.js';
import { KEY_SIZE } from '../../records/layout.js';
import { CONTINUATION, FLAGS } from './index-entry.js';

/** With this many hashes for each entry, about 2% of the unique pubkeys are kept by chance. */
const HASHES_PER_ENTRY = 32;
/** A byte of `marks` serves four hashes. It has a low bit for each that was seen, and a high one if it was seen again. */
const SEEN_AGAIN = 4;

// These are kept between calls, as a fresh pair for each bucket would keep the garbage collector busy.
let hashes = new Int32Array(0);
let marks = new Uint8Array(0);

function markPubkeys(view: DataView, count: number, width: number, shift: number): void {
  for (let index = 0, at = 0; index < count; index++, at += width) {
    const hash = Math.imul(view.getInt32(at + 4, true) ^ view.getInt32(at + KEY_SIZE - 4, true), 0x9e3779b1) >>> shift;
    hashes[index] = hash;
    const seen = view.getUint8(at + FLAGS) & CONTINUATION ? 0 : 1 << (hash & 3);
    marks[hash >> 2] |= seen | ((marks[hash >> 2] & seen) << SEEN_AGAIN);
  }
}

/** Returns the size of the entries that stay. */
function keepRepeated(view: DataView, count: number, width: number): number {
  let size = 0;
  for (let index = 0; index < count; index++) {
    const hash = hashes[index];
    if (((marks[hash >> 2] >> SEEN_AGAIN) & (1 << (hash & 3))) === 0) continue;
    copyWords(view, index * width, view, size, width);
    size += width;
  }
  return size;
}

/** Drops most of the entries whose pubkey has no other record, and returns the rest. */
export function dropUnique(entries: Uint8Array, depth: number, width: number): Uint8Array {
  // The entries of this one pubkey have been split up, and the others may lie in the next piece.
  if (depth > KEY_SIZE) return entries;
  const view = viewOf(entries);
  const count = entries.length / width;
  const bits = Math.ceil(Math.log2(HASHES_PER_ENTRY * count));
  const size = 2 ** bits / 4;
  if (hashes.length < count) hashes = new Int32Array(2 * count);
  if (marks.length < size) marks = new Uint8Array(size);
  marks.fill(0, 0, size);
  markPubkeys(view, count, width, 32 - bits);
  return entries.subarray(0, keepRepeated(view, count, width));
}

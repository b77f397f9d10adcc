import { compareWords, copyWords, viewOf } from '../binary/bytes.js';

/** Below this many entries, counting 256 byte values costs more than comparing. */
const INSERTION_SORT_BELOW = 16;

/** Writes the entries of `from` to `to` in the order of their bytes. `width` is a multiple of 4. */
export function sortEntries(from: Uint8Array, to: Uint8Array, width: number, firstByte = 0): void {
  const count = from.length / width;
  const view = viewOf(from);
  // Offsets are moved about in place of whole entries.
  const order = new Uint32Array(count);
  const spare = new Uint32Array(count);
  const counters: Uint32Array[] = [];
  for (let index = 0; index < count; index++) order[index] = index * width;

  function insertionSort(start: number, end: number, depth: number): void {
    const skipped = depth & ~3;
    for (let next = start + 1; next < end; next++) {
      const entry = order[next];
      let at = next;
      for (
        ;
        at > start && compareWords(view, order[at - 1] + skipped, view, entry + skipped, width - skipped) > 0;
        at--
      ) {
        order[at] = order[at - 1];
      }
      order[at] = entry;
    }
  }

  function sort(start: number, end: number, depth: number): void {
    if (depth === width) return;
    if (end - start < INSERTION_SORT_BELOW) {
      insertionSort(start, end, depth);
      return;
    }
    counters[depth] ??= new Uint32Array(256);
    const ends = counters[depth].fill(0);
    for (let at = start; at < end; at++) ends[from[order[at] + depth]]++;
    for (let byte = 0, total = start; byte < 256; byte++) {
      const size = ends[byte];
      ends[byte] = total;
      total += size;
    }
    for (let at = start; at < end; at++) spare[ends[from[order[at] + depth]]++] = order[at];
    for (let at = start; at < end; at++) order[at] = spare[at];
    for (let byte = 0, first = start; byte < 256; first = ends[byte++]) {
      if (ends[byte] - first > 1) sort(first, ends[byte], depth + 1);
    }
  }

  sort(0, count, firstByte);
  const target = viewOf(to);
  for (let index = 0; index < count; index++) copyWords(view, order[index], target, index * width, width);
}

import { compareWords, viewOf, wordsOf } from '../binary/bytes.js';

/** Below this many entries, counting 256 byte values costs more than comparing. */
const INSERTION_SORT_BELOW = 24;

/** There is one table of counters for each depth. These and the offsets serve every sort on this thread. */
const counters: Uint32Array[] = [];
let offsets = new Uint32Array(0);

/** Sorts the offsets of entries, which is cheaper than moving the entries about. */
class RadixSort {
  readonly order: Uint32Array;
  readonly #spare: Uint32Array;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #width: number;

  constructor(entries: Uint8Array, width: number) {
    const count = entries.length / width;
    if (offsets.length < 2 * count) offsets = new Uint32Array(3 * count);
    this.order = offsets.subarray(0, count);
    this.#spare = offsets.subarray(count);
    this.#bytes = entries;
    this.#view = viewOf(entries);
    this.#width = width;
    for (let index = 0; index < this.order.length; index++) this.order[index] = index * width;
  }

  sort(start: number, end: number, depth: number): void {
    if (depth === this.#width) return;
    if (end - start < INSERTION_SORT_BELOW) {
      this.#insertionSort(start, end, depth & ~3);
      return;
    }
    const ends = this.#deal(start, end, depth);
    for (let byte = 0, first = start; byte < 256; first = ends[byte++]) {
      if (ends[byte] - first > 1) this.sort(first, ends[byte], depth + 1);
    }
  }

  copyTo(target: Uint8Array): void {
    const [from, to] = [wordsOf(this.#bytes), wordsOf(target)];
    const { order } = this;
    for (let index = 0, at = 0; index < order.length; index++) {
      const end = (order[index] + this.#width) >> 2;
      for (let word = order[index] >> 2; word < end; ) to[at++] = from[word++];
    }
  }

  /** Orders a range by one byte, and returns where the entries of each of its values end. */
  #deal(start: number, end: number, depth: number): Uint32Array {
    const { order } = this;
    const bytes = this.#bytes;
    const spare = this.#spare;
    while (counters.length <= depth) counters.push(new Uint32Array(256));
    const ends = counters[depth].fill(0);
    for (let at = start; at < end; at++) ends[bytes[order[at] + depth]]++;
    for (let byte = 0, total = start; byte < 256; byte++) {
      const size = ends[byte];
      ends[byte] = total;
      total += size;
    }
    for (let at = start; at < end; at++) spare[ends[bytes[order[at] + depth]]++] = order[at];
    for (let at = start; at < end; at++) order[at] = spare[at];
    return ends;
  }

  #insertionSort(start: number, end: number, skipped: number): void {
    const { order } = this;
    const view = this.#view;
    const length = this.#width - skipped;
    for (let next = start + 1; next < end; next++) {
      const entry = order[next];
      let at = next;
      for (; at > start && compareWords(view, order[at - 1] + skipped, view, entry + skipped, length) > 0; at--) {
        order[at] = order[at - 1];
      }
      order[at] = entry;
    }
  }
}

/** Writes the entries of `from` to `to` in the order of their bytes. Both, and `width`, are aligned to 4. */
export function sortEntries(from: Uint8Array, to: Uint8Array, width: number, firstByte = 0): void {
  const radix = new RadixSort(from, width);
  radix.sort(0, radix.order.length, firstByte);
  radix.copyTo(to);
}

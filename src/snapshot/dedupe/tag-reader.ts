import { viewOf } from '../../binary/bytes.js';
import type { Spill } from '../../runtime/spill.js';
import { LATEST, TAG_ENTRY_SIZE } from '../scan/batch.js';

/** Gives the tags of places, which must be asked for in archive order. */
export class TagReader {
  readonly #chunks: Iterator<Uint8Array>;
  #view = viewOf(new Uint8Array(0));
  #size = 0;
  #at = 0;

  constructor(tagEntries: Spill) {
    this.#chunks = tagEntries.chunks(TAG_ENTRY_SIZE);
  }

  /** `offset` is in units of 8 bytes. */
  tagOf(storage: number, offset: number): number {
    for (; this.#at < this.#size || this.#pull(); this.#at += TAG_ENTRY_SIZE) {
      const order = this.#view.getUint32(this.#at) - storage || this.#view.getUint32(this.#at + 4) - offset;
      if (order >= 0) return order === 0 ? this.#view.getUint32(this.#at + 8) : LATEST;
    }
    return LATEST;
  }

  #pull(): boolean {
    const { done, value } = this.#chunks.next();
    if (!done) [this.#view, this.#size, this.#at] = [viewOf(value), value.length, 0];
    return !done;
  }
}

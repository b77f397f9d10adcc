import { copyWords, viewOf } from '../../binary/bytes.js';
import type { ByteSource } from './format.js';

/** The part of a source that was last asked for, and `readAhead` bytes more, so that a scan makes few reads. */
export class Window {
  /** What `seek` returns offsets into. Read it after that call. */
  view: DataView = viewOf(new Uint8Array(0));
  #bytes: Uint8Array = new Uint8Array(0);
  #start = 0;
  readonly #source: ByteSource;
  readonly #readAhead: number;
  readonly #anchor: number | undefined;

  /** For reads in no order, `anchor` is where their region starts: the window then moves in whole steps from there. */
  constructor(source: ByteSource, readAhead: number, anchor?: number) {
    this.#source = source;
    this.#readAhead = readAhead;
    this.#anchor = anchor;
  }

  seek(offset: number, length: number): number {
    if (offset < this.#start || offset + length > this.#start + this.#bytes.length) {
      this.#start = this.#anchor === undefined ? offset : offset - ((offset - this.#anchor) % this.#readAhead);
      const end = Math.min(offset + length + this.#readAhead, this.#source.size);
      this.#bytes = this.#source.read(this.#start, end - this.#start);
      this.view = viewOf(this.#bytes);
    }
    return offset - this.#start;
  }

  copy(offset: number, length: number, to: Uint8Array, at: number): void {
    const from = this.seek(offset, length);
    to.set(this.#bytes.subarray(from, from + length), at);
  }

  copyWords(offset: number, length: number, to: DataView, at: number): void {
    const from = this.seek(offset, length);
    copyWords(this.view, from, to, at, length);
  }
}

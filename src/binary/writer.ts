import { viewOf } from './bytes.js';

/** Bytes whose size is known before they are produced, so that a gigabyte need not be in memory twice. */
export interface Encoded {
  /** The total number of bytes in the chunks. */
  readonly size: number;
  /** The bytes in order. They may be views of the value that was encoded. */
  chunks(): Iterable<Uint8Array>;
}

export function encodedFrom(bytes: Uint8Array): Encoded {
  return { size: bytes.length, chunks: () => [bytes] };
}

export function flatten(encoded: Encoded): Uint8Array {
  const whole = new Uint8Array(encoded.size);
  let at = 0;
  for (const chunk of encoded.chunks()) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

const FIRST_BLOCK = 256;
const LARGEST_BLOCK = 1 << 20;
/** Shorter ranges are cheaper to copy than to keep track of. */
const BORROW_FROM = 1024;

/** Collects the output of an encoder. Long byte ranges are borrowed and must not change until they are read. */
export class Writer {
  size = 0;
  /** The block that `reserve` returns offsets into. Read it after that call, which may replace it. */
  view: DataView;
  #block = new Uint8Array(FIRST_BLOCK);
  #start = 0;
  #end = 0;
  readonly #parts: Encoded[] = [];

  constructor() {
    this.view = viewOf(this.#block);
  }

  /** Makes room for `size` bytes and returns their offset in `view`. */
  reserve(size: number): number {
    if (this.#end + size > this.#block.length) {
      this.#closePart();
      this.#block = new Uint8Array(Math.max(size, Math.min(2 * this.#block.length, LARGEST_BLOCK)));
      this.view = viewOf(this.#block);
      this.#start = this.#end = 0;
    }
    this.size += size;
    this.#end += size;
    return this.#end - size;
  }

  bytes(bytes: Uint8Array): void {
    if (bytes.length >= BORROW_FROM) {
      this.append(encodedFrom(bytes));
      return;
    }
    const at = this.reserve(bytes.length);
    this.#block.set(bytes, at);
  }

  append(part: Encoded): void {
    this.#closePart();
    this.#parts.push(part);
    this.size += part.size;
  }

  finish(): Encoded {
    this.#closePart();
    const parts = this.#parts;
    return {
      size: this.size,
      *chunks() {
        for (const part of parts) yield* part.chunks();
      },
    };
  }

  #closePart(): void {
    if (this.#end > this.#start) this.#parts.push(encodedFrom(this.#block.subarray(this.#start, this.#end)));
    this.#start = this.#end;
  }
}

import { copyWords, viewOf } from '../binary/bytes.js';
import { copyInto } from '../binary/copy.js';
import { writeKeyDigits } from './key-digits.js';

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PADDING = '='.charCodeAt(0);
const ZERO = '0'.charCodeAt(0);

/** The two characters for each 12 bits. */
export const BASE64_PAIRS = Uint16Array.from(
  { length: 4096 },
  (_, bits) => (BASE64.charCodeAt(bits >> 6) << 8) | BASE64.charCodeAt(bits & 63),
);

/** Bytes that are written for every row, padded so that they can be copied in words. */
export interface Literal {
  view: DataView;
  length: number;
}

export function literal(content: string | Uint8Array): Literal {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const padded = new Uint8Array(bytes.length + 3);
  padded.set(bytes);
  return { view: viewOf(padded), length: bytes.length };
}

/** The largest u64 is the rent epoch of most accounts, so its digits are kept ready. */
const ALL_ONES = literal('18446744073709551615');

/** A write may overwrite a few bytes beyond its end, because it copies whole words. */
const SLACK = 8;

/** Turns bytes into text with no string or bigint on the way. The caller must `reserve` room for what it writes. */
export class RowWriter {
  bytes: Uint8Array;
  view: DataView;
  at = 0;

  constructor(room: Uint8Array) {
    this.bytes = room;
    this.view = viewOf(room);
  }

  /** Makes room for `size` more bytes. If there is too little, the content moves to new memory that is not shared. */
  reserve(size: number): void {
    if (this.at + size + SLACK <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.at + size + SLACK));
    larger.set(this.bytes.subarray(0, this.at));
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  append(bytes: Uint8Array): void {
    copyInto(this.bytes, this.at, bytes);
    this.at += bytes.length;
  }

  /** Writes a text that is all ASCII. */
  ascii(text: string): void {
    const { bytes, at } = this;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
    this.at += text.length;
  }

  byte(value: number): void {
    this.bytes[this.at++] = value;
  }

  literal({ view, length }: Literal): void {
    this.words(view, 0, length);
  }

  /** Copies whole words, so the source must extend to the next multiple of 4 bytes. */
  words(from: DataView, start: number, length: number): void {
    copyWords(from, start, this.view, this.at, length);
    this.at += length;
  }

  /** Does the same as `words`, and is quicker for a long run. */
  run(from: Uint8Array, view: DataView, start: number, length: number): void {
    if (length < 256) this.words(view, start, length);
    else this.append(from.subarray(start, start + length));
  }

  base58Key(from: DataView, start: number): void {
    this.at = writeKeyDigits(from, start, this.view, this.at);
  }

  /** Writes a whole number below 2^53 in decimal. */
  decimal(value: number): void {
    if (value >= 1e9) {
      const high = Math.floor(value / 1e9);
      this.decimal(high);
      this.#digits(value - high * 1e9, 9);
      return;
    }
    let width = 1;
    for (let limit = 10; value >= limit; limit *= 10) width++;
    this.#digits(value, width);
  }

  /** Writes the little-endian u64 at `start` in decimal. */
  decimalU64(from: DataView, start: number): void {
    const low = from.getUint32(start, true);
    const high = from.getUint32(start + 4, true);
    if (high < 2 ** 21) {
      this.decimal(high * 2 ** 32 + low);
    } else if ((high & low) === -1) {
      this.literal(ALL_ONES);
    } else {
      // One step of long division leaves two numbers that a double holds exactly.
      const rest = (high % 1e5) * 2 ** 32 + low;
      const quotient = Math.floor(rest / 1e5);
      this.decimal(Math.floor(high / 1e5) * 2 ** 32 + quotient);
      this.#digits(rest - quotient * 1e5, 5);
    }
  }

  base64(from: Uint8Array, start: number, length: number): void {
    const { view, bytes } = this;
    const left = length % 3;
    const end = start + length - left;
    let at = this.at;
    for (let next = start; next < end; next += 3, at += 4) {
      const bits = (from[next] << 16) | (from[next + 1] << 8) | from[next + 2];
      view.setInt32(at, (BASE64_PAIRS[bits >> 12] << 16) | BASE64_PAIRS[bits & 4095]);
    }
    if (left > 0) {
      const bits = (from[end] << 16) | (left === 2 ? from[end + 1] << 8 : 0);
      view.setInt32(at, (BASE64_PAIRS[bits >> 12] << 16) | BASE64_PAIRS[bits & 4095]);
      if (left === 1) bytes[at + 2] = PADDING;
      bytes[at + 3] = PADDING;
      at += 4;
    }
    this.at = at;
  }

  #digits(value: number, width: number): void {
    let rest = value | 0;
    for (let at = this.at + width - 1; at >= this.at; at--) {
      const tens = (rest / 10) | 0;
      this.bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.at += width;
  }
}

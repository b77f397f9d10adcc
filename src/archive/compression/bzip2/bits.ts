// A bzip2 stream is `BZh` and a level, then blocks, then an end mark with a checksum of the blocks' checksums.
// Only its start lies on a byte boundary, and nothing states a block's length.

export const BLOCK_MAGIC = 0x314159265359;
export const END_MAGIC = 0x177245385090;
export const MAGIC_BITS = 48;
/** A block and the end mark alike begin with a magic and a checksum. */
export const MARK_BITS = MAGIC_BITS + 32;
export const HEADER_SIZE = 4;

/** Bits `start` to `end` of `bytes`, highest first. */
export interface Bits {
  bytes: Uint8Array;
  start: number;
  end: number;
}

/** Reads up to 53 bits as a number. */
export function readBits(bytes: Uint8Array, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) value = value * 2 + ((bytes[at >> 3] >> (7 - (at & 7))) & 1);
  return value;
}

/** The checksum that follows the magic. */
export function checksumOf({ bytes, start }: Bits): number {
  return readBits(bytes, start + MAGIC_BITS, 32);
}

export function combineChecksums(stream: number, block: number): number {
  return (((stream << 1) | (stream >>> 31)) ^ block) >>> 0;
}

/** Puts a stream together from blocks, in a buffer that must have room for them. */
export class StreamBuilder {
  readonly #buffer: Uint8Array;
  #size = 0;
  /** The bits that do not yet fill a byte, and how many they are. */
  #rest = 0;
  #restBits = 0;

  constructor(buffer: Uint8Array, level: number) {
    this.#buffer = buffer;
    this.#number(0x425a6830 + level, 32);
  }

  append({ bytes, start, end }: Bits): void {
    const lead = Math.min(-start & 7, end - start);
    this.#number(readBits(bytes, start, lead), lead);
    const first = (start + lead) >> 3;
    const count = (end - start - lead) >> 3;
    const buffer = this.#buffer.subarray(this.#size);
    const shift = this.#restBits;
    let rest = this.#rest;
    for (let at = 0; at < count; at++) {
      buffer[at] = ((rest << 8) | bytes[first + at]) >> shift;
      rest = bytes[first + at];
    }
    this.#rest = rest;
    this.#size += count;
    const tail = start + lead + 8 * count;
    this.#number(readBits(bytes, tail, end - tail), end - tail);
  }

  end(checksum: number): void {
    this.#number(END_MAGIC, MAGIC_BITS);
    this.#number(checksum, 32);
    this.#number(0, -this.#restBits & 7);
  }

  /** The whole bytes since the last call, borrowed until more are added. */
  take(): Uint8Array {
    const bytes = this.#buffer.subarray(0, this.#size);
    this.#size = 0;
    return bytes;
  }

  #number(value: number, count: number): void {
    for (let bit = count - 1; bit >= 0; bit--) {
      this.#rest = ((this.#rest << 1) | (Math.floor(value / 2 ** bit) % 2)) & 0xff;
      this.#restBits = (this.#restBits + 1) & 7;
      if (this.#restBits === 0) this.#buffer[this.#size++] = this.#rest;
    }
  }
}

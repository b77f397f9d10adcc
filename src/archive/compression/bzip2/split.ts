import { copyOf } from '../../../binary/bytes.js';
import type { SourceReader } from '../../sources/source.js';
import { damaged, need } from '../unpacking.js';
import { type Bits, BLOCK_MAGIC, END_MAGIC, HEADER_SIZE, MAGIC_BITS, MARK_BITS, readBits } from './bits.js';

/** A block holds at most 900,000 symbols of 20 bits each and their tables, which is less than this. */
export const LARGEST_PACKED_BLOCK = 3 * 2 ** 20;

/** The bits from one magic to the next. Any 48 bits inside a block may spell a magic too, which only decoding reveals. */
export interface Piece extends Bits {
  kind: 'block' | 'end';
  /** The offset of `bytes` in the input. */
  offset: number;
  /** The level of the stream that the piece seems to be in. */
  level: number;
  /** What the piece stops at: a magic, the end of the input, or a length that no block has. */
  stop: 'magic' | 'input' | 'length';
}

/** A magic can start at any bit. This table maps two bytes to a mask of the shifts at which they are its second and third. */
const SHIFTS = new Uint8Array(65536);
for (const magic of [BLOCK_MAGIC, END_MAGIC]) {
  for (let shift = 0; shift < 8; shift++) SHIFTS[Math.floor(magic / 2 ** (24 + shift)) % 65536] |= 1 << shift;
}

function kindAt(bytes: Uint8Array, bit: number): Piece['kind'] | undefined {
  const magic = bit + MAGIC_BITS <= 8 * bytes.length && readBits(bytes, bit, MAGIC_BITS);
  return magic === BLOCK_MAGIC ? 'block' : magic === END_MAGIC ? 'end' : undefined;
}

/** The first magic at or after bit `from`, or -1. */
function findMagic(bytes: Uint8Array, from: number): number {
  for (let at = from >> 3; at + 6 <= bytes.length; at++) {
    const shifts = SHIFTS[(bytes[at + 1] << 8) | bytes[at + 2]];
    for (let shift = 0; shifts >> shift !== 0; shift++) {
      const bit = 8 * at + shift;
      if ((shifts >> shift) & 1 && bit >= from && kindAt(bytes, bit)) return bit;
    }
  }
  return -1;
}

/** The level in a stream's header, or undefined if these bytes do not begin with one. */
export function levelOf(bytes: Uint8Array): number | undefined {
  const level = /^BZh([1-9])$/.exec(String.fromCharCode(...bytes.subarray(0, HEADER_SIZE)))?.[1];
  return level ? Number(level) : undefined;
}

/** The bytes between a stream's end and the next magic: the next stream's header, if all is well. */
export function bytesAfterEnd({ bytes, start }: Piece): Uint8Array {
  return bytes.subarray(Math.ceil((start + MARK_BITS) / 8));
}

async function reachOfPiece(input: SourceReader, start: number): Promise<Pick<Piece, 'bytes' | 'end' | 'stop'>> {
  for (let from = start + MAGIC_BITS, wanted = 1; ; ) {
    const bytes = await input.peek(wanted);
    const end = findMagic(bytes, from);
    if (end >= 0) return { bytes: bytes.subarray(0, Math.ceil(end / 8)), end, stop: 'magic' };
    if (bytes.length < wanted) return { bytes, end: 8 * bytes.length, stop: 'input' };
    if (bytes.length > LARGEST_PACKED_BLOCK) return { bytes, end: 8 * bytes.length, stop: 'length' };
    from = Math.max(from, 8 * bytes.length - MAGIC_BITS);
    wanted = bytes.length + 65536;
  }
}

/** Cuts the input at every magic. The pieces own their bytes. */
export async function* splitAtMagics(input: SourceReader): AsyncGenerator<Piece> {
  let level = levelOf(await need(input, HEADER_SIZE + MAGIC_BITS / 8, 'bzip2')) as number;
  input.skip(HEADER_SIZE);
  for (let start = 0; ; ) {
    const kind = kindAt(await input.peek(7), start);
    if (!kind) throw damaged('bzip2', 'no block follows its header', input.position);
    const { bytes, end, stop } = await reachOfPiece(input, start);
    const piece = { kind, bytes: copyOf(bytes), start, end, stop, level, offset: input.position };
    input.skip(end >> 3);
    start = end & 7;
    yield piece;
    if (stop !== 'magic') return;
    if (kind === 'end') level = levelOf(bytesAfterEnd(piece)) ?? level;
  }
}

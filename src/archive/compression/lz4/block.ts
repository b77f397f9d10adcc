import { createRequire } from 'node:module';
import { viewOf } from '../../../binary/bytes.js';

const SHORTEST_MATCH = 4;
/** Up to this length, a loop beats a call. */
const SHORT_COPY = 64;

let library: typeof import('lz4-wasm-nodejs') | undefined;

/** Encodes one block that depends on no other. */
export function encodeBlock(bytes: Uint8Array): Uint8Array {
  library ??= createRequire(import.meta.url)('lz4-wasm-nodejs') as NonNullable<typeof library>;
  // The library puts the size in front.
  return library.compress(bytes).subarray(4);
}

/**
 * Decodes a block into `output` from `start` on; matches may reach back to index 0. Returns where the block ends, or
 * -1 if it is damaged or does not fit. The library cannot do this: it knows no history, and allocates for each block.
 */
export function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  const source = viewOf(block);
  const target = viewOf(output);
  const blockEnd = block.length;
  const outputEnd = output.length;
  let from = 0;
  let to = start;
  while (from < blockEnd) {
    const token = block[from++];
    let length = token >> 4;
    for (let more = length === 15 ? 255 : 0; more === 255 && from < blockEnd; length += more) more = block[from++];
    if (length > blockEnd - from || length > outputEnd - to) return -1;
    // Short copies go by whole words, where there is room to overshoot.
    if (length <= SHORT_COPY && from + length + 4 <= blockEnd && to + length + 4 <= outputEnd) {
      for (let at = 0; at < length; at += 4) target.setInt32(to + at, source.getInt32(from + at, true), true);
    } else output.set(block.subarray(from, from + length), to);
    from += length;
    to += length;
    if (from === blockEnd) return to;

    if (from + 2 > blockEnd) return -1;
    const distance = source.getUint16(from, true);
    from += 2;
    length = token & 15;
    for (let more = length === 15 ? 255 : 0; more === 255 && from < blockEnd; length += more) more = block[from++];
    length += SHORTEST_MATCH;
    if (distance === 0 || distance > to || length > outputEnd - to) return -1;
    if (length <= SHORT_COPY && distance >= 4 && to + length + 4 <= outputEnd) {
      for (let at = to; at < to + length; at += 4) target.setInt32(at, target.getInt32(at - distance, true), true);
    } else repeat(output, to, distance, length);
    to += length;
  }
  return -1;
}

/** A match may overlap its own output, and then repeats the last `distance` bytes. */
function repeat(output: Uint8Array, to: number, distance: number, length: number): void {
  const from = to - distance;
  const end = to + length;
  if (length <= SHORT_COPY) for (let at = to; at < end; at++) output[at] = output[at - distance];
  else if (distance === 1) output.fill(output[from], to, end);
  else for (let at = to; at < end; at += at - from) output.copyWithin(at, from, Math.min(at, from + end - at));
}

import { concat } from '../../../binary/bytes.js';
import { truncated } from '../unpacking.js';
import { createDecoder, decode, type ZstdDecoder } from './decoder.js';

const STEP_SIZE = 2 ** 18;

/** A decoder is slow to make, so one that ended its frame cleanly is kept for the next call. */
let idle: ZstdDecoder | undefined;

/** Unpacks zstd frames that are in memory. Returns undefined as soon as they give more than `most` bytes. */
export function unpackSmall(packed: Uint8Array, most: number): Uint8Array | undefined {
  const decoder = idle ?? createDecoder(STEP_SIZE, STEP_SIZE);
  idle = undefined;
  const chunks: Uint8Array[] = [];
  for (let at = 0, size = 0, isDone = false; !isDone; ) {
    const input = packed.subarray(at, at + STEP_SIZE);
    decoder.input.set(input);
    const { used, produced, frameEnded } = decode({ decoder, start: 0, end: input.length, offset: 0 });
    if (used + produced === 0) throw truncated('zstd', packed.length);
    chunks.push(decoder.output.slice(0, produced));
    at += used;
    size += produced;
    if (size > most) return undefined;
    isDone = frameEnded && at === packed.length;
  }
  idle = decoder;
  return concat(chunks);
}

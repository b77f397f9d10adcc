import { bufferOf } from './bytes.js';

/** Below this, the call into Node costs more than it saves. */
const NATIVE_COPY_FROM = 512;

/**
 * `target.set(source, at)` for two ranges that do not overlap. Where either is shared memory, V8's `set` copies by
 * words, or by single bytes if the two are aligned differently; Buffer's `fill` is a plain memcpy.
 */
export function copyInto(target: Uint8Array, at: number, source: Uint8Array): void {
  if (source.length < NATIVE_COPY_FROM) target.set(source, at);
  else bufferOf(target).fill(source, at, at + source.length);
}

const CACHE_LINE = 64;
/** V8 drops reads whose result goes nowhere. */
const seen = new Int32Array(1);

/** Reads one byte of each cache line. These reads overlap, where a loop that does real work waits for each in turn. */
export function prefetch(bytes: Uint8Array, start: number, end: number): void {
  let bits = 0;
  for (let at = start; at < end; at += CACHE_LINE) bits |= bytes[at];
  seen[0] = bits;
}

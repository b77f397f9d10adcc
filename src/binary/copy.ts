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

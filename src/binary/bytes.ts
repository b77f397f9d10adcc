export const U64_MAX = 2n ** 64n - 1n;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The same memory as words, which are quicker to copy. It must be aligned to 4. */
export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
}

/** The same memory as a Buffer, for its native comparisons and text encodings. */
export function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Returns a copy that owns its memory. `slice` is no substitute, because on a Buffer it only makes a view. */
export function copyOf(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function equal(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && Buffer.compare(a, b) === 0;
}

export function isZero(bytes: Uint8Array, start = 0, end = bytes.length): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== 0) return false;
  return true;
}

export function toHex(bytes: Uint8Array): string {
  return bufferOf(bytes).toString('hex');
}

/** Rounds up to a multiple of 8, also past 2^32, where bit masks fail. */
export function align8(size: number): number {
  return size + (-size & 7);
}

export function u64Bytes(value: bigint): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigUint64(0, value, true);
  return bytes;
}

/** Memory that worker threads can read and write without a copy. */
export function sharedBytes(size: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(size));
}

/** Copies a few words. For a key or a hash this is several times faster than making a view to `set` from. */
export function copyWords(from: DataView, start: number, to: DataView, at: number, length: number): void {
  // Node 24 wrongly takes a store in the last 8 bytes of a view for out of bounds, and then stops inlining that call
  // for good. The same loop stands here twice, so that only the rare one can be slowed down.
  if (at + length + 4 > to.byteLength)
    for (let done = 0; done < length; done += 4) to.setInt32(at + done, from.getInt32(start + done, true), true);
  else for (let done = 0; done < length; done += 4) to.setInt32(at + done, from.getInt32(start + done, true), true);
}

export function copyU64(from: DataView, start: number, to: DataView, at: number): void {
  to.setInt32(at, from.getInt32(start, true), true);
  to.setInt32(at + 4, from.getInt32(start + 4, true), true);
}

/** Copies 32 bytes. Without a loop, this takes half as long as `copyWords`. */
export function copyKey(from: DataView, start: number, to: DataView, at: number): void {
  to.setInt32(at, from.getInt32(start, true), true);
  to.setInt32(at + 4, from.getInt32(start + 4, true), true);
  to.setInt32(at + 8, from.getInt32(start + 8, true), true);
  to.setInt32(at + 12, from.getInt32(start + 12, true), true);
  to.setInt32(at + 16, from.getInt32(start + 16, true), true);
  to.setInt32(at + 20, from.getInt32(start + 20, true), true);
  to.setInt32(at + 24, from.getInt32(start + 24, true), true);
  to.setInt32(at + 28, from.getInt32(start + 28, true), true);
}

/** Compares 32 bytes without a branch. V8 would compile the caller again when it first took another way. */
export function isSameKey(a: DataView, atA: number, b: DataView, atB: number): boolean {
  const differences =
    (a.getInt32(atA, true) ^ b.getInt32(atB, true)) |
    (a.getInt32(atA + 4, true) ^ b.getInt32(atB + 4, true)) |
    (a.getInt32(atA + 8, true) ^ b.getInt32(atB + 8, true)) |
    (a.getInt32(atA + 12, true) ^ b.getInt32(atB + 12, true)) |
    (a.getInt32(atA + 16, true) ^ b.getInt32(atB + 16, true)) |
    (a.getInt32(atA + 20, true) ^ b.getInt32(atB + 20, true)) |
    (a.getInt32(atA + 24, true) ^ b.getInt32(atB + 24, true)) |
    (a.getInt32(atA + 28, true) ^ b.getInt32(atB + 28, true));
  return differences === 0;
}

/** Orders two runs of whole words as their bytes would be. */
export function compareWords(a: DataView, atA: number, b: DataView, atB: number, length: number): number {
  for (let done = 0; done < length; done += 4) {
    const left = a.getUint32(atA + done);
    const right = b.getUint32(atB + done);
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

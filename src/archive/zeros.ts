/** Shared by all who need a run of zeros. Nothing may write to it. */
export const ZEROS = new Uint8Array(2 ** 20);

/** `isZero` for long runs, where the system's comparison is many times faster than a loop. */
export function isBlank(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at += ZEROS.length) {
    const part = bytes.subarray(at, at + ZEROS.length);
    if (Buffer.compare(part, ZEROS.subarray(0, part.length)) !== 0) return false;
  }
  return true;
}

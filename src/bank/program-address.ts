import { sha256 } from '../hashing/digest.js';
import { isOnCurve } from './curve.js';

const MARKER = new TextEncoder().encode('ProgramDerivedAddress');

/** The address that `program` derives from `seed`: the first candidate that can have no private key. */
export function programAddress(seed: Uint8Array, program: Uint8Array): Uint8Array {
  for (let bump = 255; ; bump--) {
    const candidate = sha256(seed, Uint8Array.of(bump), program, MARKER);
    if (!isOnCurve(candidate)) return candidate;
  }
}

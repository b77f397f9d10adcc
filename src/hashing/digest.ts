import { createHash } from 'node:crypto';
import { blake3 as plainBlake3 } from '@noble/hashes/blake3.js';
import { copyOf } from '../binary/bytes.js';

export const HASH_SIZE = 32;

export function sha256(...parts: Uint8Array[]): Uint8Array {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return copyOf(hash.digest());
}

export function blake3(bytes: Uint8Array): Uint8Array {
  return plainBlake3(bytes);
}

/** BLAKE3 of an input of any size, fed in pieces of any size. */
export class Blake3Stream {
  private readonly hash = plainBlake3.create();

  update(bytes: Uint8Array): void {
    this.hash.update(bytes);
  }

  digest(): Uint8Array {
    return this.hash.digest();
  }
}

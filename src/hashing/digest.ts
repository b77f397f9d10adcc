import { createHash, hash as hashOnce } from 'node:crypto';
import { blake3 as plainBlake3 } from '@noble/hashes/blake3.js';
import { copyOf } from '../binary/bytes.js';
import { emptyBatch } from './kernel/batch.js';
import { HASH_SIZE } from './kernel/layout.js';
import { Tree } from './kernel/tree.js';

export { HASH_SIZE };

export function sha256(...parts: Uint8Array[]): Uint8Array {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return copyOf(hash.digest());
}

/** For hot loops: Node returns a digest several times as fast in a string as in a Buffer. */
export function sha256Into(bytes: Uint8Array, target: Uint8Array, at: number): void {
  const digest = hashOnce('sha256', bytes, 'binary');
  for (let index = 0; index < HASH_SIZE; index++) target[at + index] = digest.charCodeAt(index);
}

export function blake3(bytes: Uint8Array): Uint8Array {
  const stream = new Blake3Stream();
  stream.update(bytes);
  return stream.digest();
}

/** BLAKE3 of an input of any size, fed in pieces of any size. A piece may be overwritten once it has been fed. */
export class Blake3Stream {
  private readonly hash = newBlake3();

  update(bytes: Uint8Array): void {
    this.hash.update(bytes);
  }

  /** Call it once, after the last piece. */
  digest(): Uint8Array {
    return this.hash.digest();
  }
}

function newBlake3(): Pick<Blake3Stream, 'update' | 'digest'> {
  const batch = emptyBatch();
  if (!batch) return plainBlake3.create();
  const tree = new Tree(batch);
  return {
    update(bytes) {
      batch.clear();
      tree.update(bytes);
    },
    digest() {
      batch.clear();
      tree.addRoot();
      return copyOf(batch.hash());
    },
  };
}

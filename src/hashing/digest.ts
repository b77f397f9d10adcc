import { createHash, hash as hashOnce } from 'node:crypto';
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
  readonly #batch = emptyBatch();
  readonly #tree = new Tree(this.#batch);

  update(bytes: Uint8Array): void {
    this.#batch.clear();
    this.#tree.update(bytes);
  }

  /** Call this once, after the last piece. */
  digest(): Uint8Array {
    this.#batch.clear();
    this.#tree.addRoot();
    return copyOf(this.#batch.hash());
  }
}

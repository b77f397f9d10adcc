import { concat, copyOf } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import { MAX_INPUT, type MessageBatch } from './batch.js';
import { CHUNK_SIZE } from './layout.js';

/**
 * The BLAKE3 tree of a message that comes in pieces. It keeps nothing in the kernel's memory between calls, so any
 * number may be open. Each call needs the batch empty.
 */
export class Tree {
  /** The chaining values of the finished subtrees, from the largest to the smallest. */
  readonly #stack: Uint8Array[] = [];
  /** How many times MAX_INPUT bytes have been hashed. */
  #subtrees = 0;
  /** The bytes after those. A full subtree waits here too, since it is hashed differently if nothing follows. */
  #pending: Uint8Array = Buffer.allocUnsafe(0);
  #pendingLength = 0;

  readonly #batch: MessageBatch;

  constructor(batch: MessageBatch) {
    this.#batch = batch;
  }

  update(bytes: Uint8Array): void {
    let at = 0;
    while (this.#pendingLength + bytes.length - at > MAX_INPUT) {
      const end = at + MAX_INPUT - this.#pendingLength;
      this.#push(this.#hashSubtree(bytes.subarray(at, end)));
      at = end;
    }
    this.#hold(at === 0 ? bytes : bytes.subarray(at));
  }

  /** Leaves the root in the batch, to be hashed or expanded. The tree does not change. */
  addRoot(): void {
    const batch = this.#batch;
    const stack = this.#stack;
    if (stack.length === 0) {
      batch.addMessage(batch.copyIn(this.#pending.subarray(0, this.#pendingLength)), this.#pendingLength);
      return;
    }
    const right = stack
      .slice(1)
      .reduceRight((joined, left) => this.#join(left, joined), this.#hashSubtree(new Uint8Array(0)));
    batch.addParent(batch.copyIn(concat([stack[0], right])), true);
  }

  /** The chaining value of the pending bytes followed by `rest`. */
  #hashSubtree(rest: Uint8Array): Uint8Array {
    const batch = this.#batch;
    const pendingLength = this.#pendingLength;
    const length = pendingLength + rest.length;
    const at = batch.allocate(length);
    copyInto(batch.memory.bytes, at, this.#pending.subarray(0, pendingLength));
    copyInto(batch.memory.bytes, at + pendingLength, rest);
    batch.addSubtree(at, length, this.#subtrees * (MAX_INPUT / CHUNK_SIZE));
    return copyOf(batch.hash());
  }

  /** Each zero at the end of the new count of subtrees, in binary, is a pair of equal size to be joined. */
  #push(subtree: Uint8Array): void {
    const stack = this.#stack;
    stack.push(subtree);
    this.#pendingLength = 0;
    for (let count = ++this.#subtrees; count % 2 === 0; count /= 2) {
      const [left, right] = stack.splice(-2);
      stack.push(this.#join(left, right));
    }
  }

  #join(left: Uint8Array, right: Uint8Array): Uint8Array {
    this.#batch.addParent(this.#batch.copyIn(concat([left, right])), false);
    return copyOf(this.#batch.hash());
  }

  #hold(bytes: Uint8Array): void {
    const length = this.#pendingLength + bytes.length;
    if (length > this.#pending.length) {
      // Small buffers come from Node's pool, so that a tiny file costs no allocation of its own.
      const grown = Buffer.allocUnsafe(Math.min(MAX_INPUT, Math.max(length, 2 * this.#pending.length)));
      grown.set(this.#pending);
      this.#pending = grown;
    }
    copyInto(this.#pending, this.#pendingLength, bytes);
    this.#pendingLength = length;
  }
}

import { sharedBytes } from '../binary/bytes.js';
import type { Context } from './context.js';

/** Small enough to stay in a core's cache, large enough that handing it to a worker costs about one percent. */
export const BATCH_SIZE = 1 << 20;

/** Lends out memory for batches and sorted buckets. Shared memory is freed only when every thread has collected it, so it is used again. */
export class BatchBuffers {
  static readonly #ofContext = new WeakMap<Context, BatchBuffers>();
  /** By size, which is a power of two. */
  readonly #free = new Map<number, Uint8Array[]>();

  /** One for all the snapshots of an operation. */
  static of(context: Context): BatchBuffers {
    const buffers = BatchBuffers.#ofContext.get(context) ?? new BatchBuffers();
    BatchBuffers.#ofContext.set(context, buffers);
    return buffers;
  }

  /** Room for a batch, or for `leastSize` bytes if that is more. */
  take(leastSize: number): Uint8Array {
    const size = Math.max(BATCH_SIZE, 2 ** Math.ceil(Math.log2(leastSize)));
    const buffer = this.#free.get(size)?.pop() ?? sharedBytes(size);
    return buffer.subarray(0, Math.max(BATCH_SIZE, leastSize));
  }

  giveBack(bytes: Uint8Array): void {
    const whole = new Uint8Array(bytes.buffer);
    const free = this.#free.get(whole.length) ?? [];
    free.push(whole);
    this.#free.set(whole.length, free);
  }
}

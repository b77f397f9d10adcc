import { sharedBytes } from '../binary/bytes.js';
import type { Context } from './context.js';

const MiB = 2 ** 20;

/** A batch of this size stays in a core's cache. */
export const BATCH_SIZE = MiB;

/** Unpacked bytes that are on loan, and how many holders have yet to give them back. */
interface Loan {
  holders: number;
  size: number;
  onReturn(): void;
}

/**
 * Hands out memory for batches and sorted buckets. Shared memory is freed only when every thread has collected it, so it
 * is used again. A decompressor can also lend its own output, of which batches are then made without a copy.
 */
export class BatchBuffers {
  static readonly #ofContext = new WeakMap<Context, BatchBuffers>();
  /** The free buffers by their size, which is a power of two. */
  readonly #free = new Map<number, Uint8Array[]>();
  readonly #loans = new Map<ArrayBufferLike, Loan>();
  readonly #mostOnLoan: number;
  #onLoan = 0;

  constructor(threads = 1) {
    this.#mostOnLoan = (64 + 16 * threads) * MiB;
  }

  /** Returns the one pool that all the snapshots of an operation share. */
  static of(context: Context): BatchBuffers {
    const buffers = BatchBuffers.#ofContext.get(context) ?? new BatchBuffers(context.workers.size);
    BatchBuffers.#ofContext.set(context, buffers);
    return buffers;
  }

  /** Returns room for a batch, or for `leastSize` bytes if that is more. */
  take(leastSize: number): Uint8Array {
    const size = Math.max(BATCH_SIZE, 2 ** Math.ceil(Math.log2(leastSize)));
    const buffer = this.#free.get(size)?.pop() ?? sharedBytes(size);
    return buffer.subarray(0, Math.max(BATCH_SIZE, leastSize));
  }

  /** Lets others `hold` parts of `bytes`. The lender is the first holder. `onReturn` is called after the last. */
  lend(bytes: Uint8Array, onReturn: () => void): void {
    this.#loans.set(bytes.buffer, { holders: 1, size: bytes.length, onReturn });
    this.#onLoan += bytes.length;
  }

  /** A few records can keep a whole frame in memory, so past a budget nothing may be held, and batches are copied. */
  canHold(chunk: Uint8Array): boolean {
    return this.#loans.has(chunk.buffer) && this.#onLoan <= this.#mostOnLoan;
  }

  /** Keeps a lent chunk valid until it is given back. */
  hold(chunk: Uint8Array): void {
    (this.#loans.get(chunk.buffer) as Loan).holders++;
  }

  giveBack(bytes: Uint8Array): void {
    const loan = this.#loans.get(bytes.buffer);
    if (!loan) {
      const whole = new Uint8Array(bytes.buffer);
      const free = this.#free.get(whole.length) ?? [];
      free.push(whole);
      this.#free.set(whole.length, free);
    } else if (--loan.holders === 0) {
      this.#loans.delete(bytes.buffer);
      this.#onLoan -= loan.size;
      loan.onReturn();
    }
  }
}

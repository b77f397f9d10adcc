import { BatchBuffers } from '../runtime/batch-buffers.js';
import type { Context } from '../runtime/context.js';
import { mapOrdered } from '../runtime/ordered.js';
import { drain, Spill, type SpillHandle } from '../runtime/spill.js';
import { type Bucket, Buckets } from './buckets.js';
import { LARGEST_SORT, sortIntoTask, sortTask } from './sort-bucket.js';

const FEW_BYTES = 512 * 1024;

/** Sorts any number of entries of one width, a multiple of 4, by their bytes, in a few megabytes. It is read once. */
export class Sorter {
  readonly #context: Context;
  readonly #width: number;
  #buckets: Buckets | undefined;
  /** The first entries, which need no buckets unless more come. */
  readonly #few = new Spill();

  constructor(context: Context, width: number) {
    this.#context = context;
    this.#width = width;
  }

  add(entries: Uint8Array): void {
    if (!this.#buckets && this.#few.size + entries.length <= FEW_BYTES) {
      this.#few.append(entries);
      return;
    }
    this.#buckets ??= new Buckets(this.#width, 0, () => this.#context.scratch.file());
    for (const chunk of this.#few.chunks()) this.#buckets.add(chunk);
    this.#few.discard();
    this.#buckets.add(entries);
  }

  /** Runs `work` on the entries in groups that ascend and never part those of one first byte, several at a time, and yields the results in order. */
  async *mapBuckets<Result>(work: (bucket: Bucket) => Promise<Result>): AsyncGenerator<Result> {
    const buckets =
      this.#buckets?.finish() ??
      Array.from(this.#few.chunks(), (bytes) => ({ width: this.#width, depth: 0, size: bytes.length, bytes }));
    const file = this.#buckets?.file;
    this.#buckets = undefined;
    let done = 0;
    for await (const result of mapOrdered(buckets, this.#context.workers.size + 1, work)) {
      yield result;
      if (!file) continue;
      done++;
      this.#context.progress(Math.round((file.size * done) / buckets.length), file.size, 'sorting');
      await this.#context.yieldToEventLoop();
    }
    file?.remove();
  }

  /** All the entries in order, in borrowed chunks. */
  async *sorted(): AsyncGenerator<Uint8Array> {
    const { workers } = this.#context;
    const buffers = BatchBuffers.of(this.#context);
    const sort = async (bucket: Bucket): Promise<{ handle: SpillHandle; room?: Uint8Array }> => {
      if (!('path' in bucket) || bucket.size > LARGEST_SORT) return { handle: await workers.run(sortTask, bucket) };
      const room = buffers.take(bucket.size);
      const output = room.subarray(0, bucket.size);
      await workers.run(sortIntoTask, { bucket, output });
      return { handle: { bytes: output }, room };
    };
    for await (const { handle, room } of this.mapBuckets(sort)) {
      yield* drain(handle, this.#width);
      if (room) buffers.giveBack(room);
    }
  }
}

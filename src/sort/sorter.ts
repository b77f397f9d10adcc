import { BatchBuffers } from '../runtime/batch-buffers.js';
import type { Context } from '../runtime/context.js';
import { mapOrdered } from '../runtime/ordered.js';
import { drain, Spill, type SpillHandle } from '../runtime/spill.js';
import { type Bucket, Buckets, bucketOf, joinSmall } from './buckets.js';
import { directoryOf, LARGEST_SORT, sortIntoTask, sortTask } from './sort-bucket.js';

const FEW_BYTES = 512 * 1024;

/** Runs `work` on several buckets at a time, and yields the results in order. */
export async function* mapBuckets<Result>(
  context: Context,
  buckets: Bucket[],
  work: (bucket: Bucket) => Promise<Result>,
): AsyncGenerator<Result> {
  const total = buckets.reduce((sum, { size }) => sum + size, 0);
  let [index, done] = [0, 0];
  for await (const result of mapOrdered(buckets, 2 * context.workers.size, work)) {
    yield result;
    const bucket = buckets[index++];
    done += bucket.size;
    if (buckets.length === 1 && !directoryOf(bucket)) continue;
    context.progress(done, total, 'sorting');
    await context.yieldToEventLoop();
  }
}

/** Yields the entries of buckets that are in order, sorted, in borrowed chunks. */
export async function* sortBuckets(context: Context, buckets: Bucket[]): AsyncGenerator<Uint8Array> {
  const buffers = BatchBuffers.of(context);
  const sort = async (bucket: Bucket): Promise<{ handle: SpillHandle; room?: Uint8Array }> => {
    if (!directoryOf(bucket) || bucket.size > LARGEST_SORT)
      return { handle: await context.workers.run(sortTask, bucket) };
    const room = buffers.take(bucket.size);
    const output = room.subarray(0, bucket.size);
    await context.workers.run(sortIntoTask, { bucket, output });
    return { handle: { bytes: output }, room };
  };
  for await (const { handle, room } of mapBuckets(context, buckets, sort)) {
    yield* drain(handle, buckets[0].width);
    if (room) buffers.giveBack(room);
  }
}

/** Sorts any number of entries of one width, a multiple of 4, by their bytes, in a few megabytes. It is read once. */
export class Sorter {
  readonly #context: Context;
  readonly #width: number;
  readonly #sharedBytes: number;
  #buckets: Buckets | undefined;
  /** The first entries, which need no buckets unless more come. */
  readonly #few = new Spill();

  /** If all entries begin with the same `sharedBytes` bytes, say so: one worker would have to split them otherwise. */
  constructor(context: Context, width: number, sharedBytes = 0) {
    this.#context = context;
    this.#width = width;
    this.#sharedBytes = sharedBytes;
  }

  add(entries: Uint8Array): void {
    if (!this.#buckets && this.#few.size + entries.length <= FEW_BYTES) {
      this.#few.append(entries);
      return;
    }
    this.#buckets ??= new Buckets(this.#width, this.#sharedBytes, () => this.#context.scratch.file());
    for (const chunk of this.#few.chunks()) this.#buckets.add(chunk);
    this.#few.discard();
    this.#buckets.add(entries);
  }

  /** Runs `work` on the entries in ascending groups. Entries with the same first byte that is not shared are always in the same group. */
  mapBuckets<Result>(work: (bucket: Bucket) => Promise<Result>): AsyncGenerator<Result> {
    return this.#readOnce((buckets) => mapBuckets(this.#context, buckets, work));
  }

  /** Yields all the entries in order, in borrowed chunks. */
  sorted(): AsyncGenerator<Uint8Array> {
    return this.#readOnce((buckets) => sortBuckets(this.#context, joinSmall(buckets)));
  }

  async *#readOnce<Result>(read: (buckets: Bucket[]) => AsyncGenerator<Result>): AsyncGenerator<Result> {
    const buckets =
      this.#buckets?.finish() ?? Array.from(this.#few.chunks(), (bytes) => bucketOf(this.#width, 0, [{ bytes }]));
    const file = this.#buckets?.file;
    this.#buckets = undefined;
    yield* read(buckets);
    file?.remove();
  }
}

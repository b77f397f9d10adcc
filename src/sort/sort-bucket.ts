import { dirname } from 'node:path';
import { ScratchFile } from '../runtime/scratch.js';
import { memoryOf, Spill, type SpillHandle } from '../runtime/spill.js';
import type { Task } from '../runtime/task.js';
import { type Bucket, Buckets } from './buckets.js';
import { sortEntries } from './radix.js';

/** The most that is sorted in memory at once. */
export const LARGEST_SORT = 8 * 2 ** 20;

/** A task's result goes through a file from this size on: memory that is handed over waits long for the collector. */
const LARGEST_MESSAGE = 2 ** 18;

type FileBucket = Extract<Bucket, { path: string }>;

/** Kept between calls: memory that is left to the garbage collector piles up. Pages count only once they are used. */
let unsorted: Uint8Array | undefined;
let sorted: Uint8Array | undefined;

/** Reads each block to the place that `room` gives for it. */
function* readBlocks(bucket: FileBucket, room: (start: number, length: number) => Uint8Array): Generator<Uint8Array> {
  const file = ScratchFile.open(bucket.path);
  try {
    for (const [index, offset] of bucket.blocks.entries()) {
      const start = index * bucket.blockSize;
      const block = room(start, Math.min(bucket.blockSize, bucket.size - start));
      file.read(block, offset);
      yield block;
    }
  } finally {
    file.close();
  }
}

function blocksOf(bucket: FileBucket): Generator<Uint8Array> {
  const buffer = new Uint8Array(bucket.blockSize);
  return readBlocks(bucket, (_, length) => buffer.subarray(0, length));
}

function load(bucket: Bucket): Uint8Array {
  if ('bytes' in bucket) return bucket.bytes;
  unsorted ??= new Uint8Array(LARGEST_SORT);
  const whole = unsorted.subarray(0, bucket.size);
  Array.from(readBlocks(bucket, (start, length) => whole.subarray(start, start + length)));
  return whole;
}

/** Skipping a shared prefix costs one read, where dealing by each of its bytes would cost a read and a write for each. */
function firstDifferingByte(bucket: FileBucket): number {
  let first: Uint8Array | undefined;
  let shared = bucket.width;
  for (const block of blocksOf(bucket)) {
    first ??= block.slice(0, bucket.width);
    for (let at = 0; at < block.length; at += bucket.width) {
      for (let byte = bucket.depth; byte < shared; byte++) if (block[at + byte] !== first[byte]) shared = byte;
    }
    if (shared === bucket.depth) break;
  }
  return shared;
}

function split(bucket: FileBucket, byte: number): { parts: Bucket[]; file: ScratchFile | undefined } {
  const buckets = new Buckets(bucket.width, byte, () => ScratchFile.create(dirname(bucket.path)));
  try {
    for (const block of blocksOf(bucket)) buckets.add(block);
    return { parts: buckets.finish(), file: buckets.file };
  } catch (error) {
    buckets.file?.remove();
    throw error;
  }
}

export interface SortOptions {
  /**
   * Given all the entries that begin with some `depth` bytes, moves those that are worth sorting to the front and returns
   * that part.
   */
  thin?: (entries: Uint8Array, depth: number) => Uint8Array;
  largest?: number;
}

/** A bucket's entries in order, in borrowed chunks. Use them up before anything else on this thread sorts. */
export function* sortBucket(bucket: Bucket, options: SortOptions = {}): Generator<Uint8Array> {
  if ('bytes' in bucket || bucket.size <= (options.largest ?? LARGEST_SORT)) {
    sorted ??= new Uint8Array(LARGEST_SORT);
    const entries = options.thin ? options.thin(load(bucket), bucket.depth) : load(bucket);
    const chunk = sorted.subarray(0, entries.length);
    sortEntries(entries, chunk, bucket.width, bucket.depth);
    if (chunk.length > 0) yield chunk;
    return;
  }
  const byte = firstDifferingByte(bucket);
  if (byte === bucket.width) {
    yield* blocksOf(bucket);
    return;
  }
  const { parts, file } = split(bucket, byte);
  try {
    for (const part of parts) yield* sortBucket(part, options);
  } finally {
    file?.remove();
  }
}

/** Collects what a task makes of a bucket, beside the bucket's own file if it grows large. */
export function collectBeside(bucket: Bucket, produce: (output: Spill) => void): SpillHandle {
  const output = new Spill(
    'path' in bucket ? () => ScratchFile.create(dirname(bucket.path)) : undefined,
    LARGEST_MESSAGE,
  );
  try {
    produce(output);
    return output.handOver();
  } catch (error) {
    output.discard();
    throw error;
  }
}

/** For a bucket of at most LARGEST_SORT: sorts it into shared memory of its size, which leaves nothing to collect. */
export const sortIntoTask: Task<{ bucket: Bucket; output: Uint8Array }, void> = {
  module: import.meta.url,
  name: 'sortIntoTask',
  run: ({ bucket, output }) => sortEntries(load(bucket), output, bucket.width, bucket.depth),
};

export const sortTask: Task<Bucket, SpillHandle> = {
  module: import.meta.url,
  name: 'sortTask',
  run: (bucket) =>
    collectBeside(bucket, (output) => {
      for (const chunk of sortBucket(bucket)) output.append(chunk);
    }),
  transfers: memoryOf,
};

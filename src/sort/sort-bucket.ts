import { dirname } from 'node:path';
import { ScratchFile } from '../runtime/scratch.js';
import { Spill, type SpillHandle } from '../runtime/spill.js';
import type { Task } from '../runtime/task.js';
import { type Bucket, Buckets } from './buckets.js';
import { sortEntries } from './radix.js';

/** The most that is sorted in memory at once. */
export const LARGEST_SORT = 8 * 2 ** 20;

/** A task's result goes through a file from this size on: memory that is handed over waits long for the collector. */
const LARGEST_MESSAGE = 2 ** 18;

/** These are kept between calls, because memory that is left to the garbage collector piles up. */
let unsorted: Uint8Array | undefined;
let sorted: Uint8Array | undefined;

/** Returns the directory of the bucket's files. A bucket that lies wholly in memory has none. */
export function directoryOf({ parts }: Bucket): string | undefined {
  const inFile = parts.find((part) => 'path' in part);
  return inFile && dirname(inFile.path);
}

/** Reads each block to the place that `room` gives for it. */
function* readBlocks({ parts }: Bucket, room: (length: number) => Uint8Array): Generator<Uint8Array> {
  for (const part of parts) {
    if ('bytes' in part) {
      const block = room(part.bytes.length);
      block.set(part.bytes);
      yield block;
      continue;
    }
    const file = ScratchFile.open(part.path);
    try {
      for (let index = 0; index < part.blocks.length; index++) {
        const block = room(Math.min(part.blockSize, part.size - index * part.blockSize));
        file.read(block, part.blocks[index]);
        yield block;
      }
    } finally {
      file.close();
    }
  }
}

function blocksOf(bucket: Bucket): Generator<Uint8Array> {
  let buffer = new Uint8Array(0);
  return readBlocks(bucket, (length) => {
    if (buffer.length < length) buffer = new Uint8Array(length);
    return buffer.subarray(0, length);
  });
}

function atLeast(buffer: Uint8Array | undefined, size: number): Uint8Array {
  return buffer && buffer.length >= size ? buffer : new Uint8Array(Math.max(size, LARGEST_SORT));
}

function load(bucket: Bucket): Uint8Array {
  unsorted = atLeast(unsorted, bucket.size);
  const whole = unsorted.subarray(0, bucket.size);
  let end = 0;
  for (const block of readBlocks(bucket, (length) => whole.subarray(end, end + length))) end += block.length;
  return whole;
}

/** Skipping a shared prefix costs one read, where dealing by each of its bytes would cost a read and a write for each. */
function firstDifferingByte(bucket: Bucket): number {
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

function split(bucket: Bucket, byte: number, directory: string): { parts: Bucket[]; file: ScratchFile | undefined } {
  const buckets = new Buckets(bucket.width, byte, () => ScratchFile.create(directory));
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

/** Yields a bucket's entries in order, in borrowed chunks. Use them up before anything else on this thread sorts. */
export function* sortBucket(bucket: Bucket, options: SortOptions = {}): Generator<Uint8Array> {
  const directory = directoryOf(bucket);
  if (!directory || bucket.size <= (options.largest ?? LARGEST_SORT)) {
    sorted = atLeast(sorted, bucket.size);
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
  const { parts, file } = split(bucket, byte, directory);
  try {
    for (const part of parts) yield* sortBucket(part, options);
  } finally {
    file?.remove();
  }
}

/** Returns a place for what a task makes of a bucket. If that grows large, it goes to a file beside the bucket's own. */
export function spillBeside(bucket: Bucket): Spill {
  const directory = directoryOf(bucket);
  return new Spill(directory ? () => ScratchFile.create(directory) : undefined, LARGEST_MESSAGE);
}

/** Sorts a bucket of at most LARGEST_SORT into shared memory of its size, which leaves no garbage to collect. */
export const sortIntoTask: Task<{ bucket: Bucket; output: Uint8Array }, void> = {
  module: import.meta.url,
  name: 'sortIntoTask',
  run: ({ bucket, output }) => sortEntries(load(bucket), output, bucket.width, bucket.depth),
};

export const sortTask: Task<Bucket, SpillHandle> = {
  module: import.meta.url,
  name: 'sortTask',
  run(bucket) {
    const output = spillBeside(bucket);
    try {
      for (const chunk of sortBucket(bucket)) output.append(chunk);
      return output.handOver();
    } catch (error) {
      output.discard();
      throw error;
    }
  },
};

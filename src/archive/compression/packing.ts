import { setImmediate } from 'node:timers/promises';
import { sharedBytes } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import type { Context } from '../../runtime/context.js';
import { mapOrdered } from '../../runtime/ordered.js';
import type { Task } from '../../runtime/task.js';

/** Both buffers are shared memory. A task returns how much of `output` it filled. */
export interface BlockJob {
  block: Uint8Array;
  output: Uint8Array;
  level: number;
}

/** Writes one stream whose blocks are compressed independently. What it returns is borrowed until its next call. */
export interface Packer {
  level: number;
  blockSize: number;
  /** The task that compresses a block. Without one, the blocks stay as they are. */
  task?: Task<BlockJob, number>;
  header?: Uint8Array;
  /** Sees each block in order, and returns what to write for it. By default, that is `packed`. */
  add?(block: Uint8Array, packed: Uint8Array): Uint8Array;
  trailer?(): Uint8Array;
}

/** Starting the workers takes longer than compressing less tar than this. */
const PARALLEL_FROM = 4 * 2 ** 20;
/** One thread cannot fill more blocks than this in the time that compressing one takes. */
const MOST_BLOCKS = 33;

/** Room for a block that does not compress, in any of the compressions. */
export function outputRoom(blockSize: number): number {
  return blockSize + (blockSize >> 4) + 4096;
}

/** Copies the stream into blocks of one size, but for the last, so that the output does not depend on its chunks. */
async function* fillBlocks(chunks: AsyncIterable<Uint8Array>, size: number, depth: number) {
  const ring: { block: Uint8Array; output: Uint8Array }[] = [];
  let index = 0;
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      ring[index] ??= { block: sharedBytes(size), output: sharedBytes(outputRoom(size)) };
      const part = chunk.subarray(at, at + size - filled);
      copyInto(ring[index].block, filled, part);
      at += part.length;
      filled += part.length;
      if (filled < size) continue;
      yield ring[index];
      index = (index + 1) % depth;
      filled = 0;
    }
  }
  if (filled > 0) yield { ...ring[index], block: ring[index].block.subarray(0, filled) };
}

export async function* packBlocks(
  context: Context,
  tar: AsyncIterable<Uint8Array>,
  packer: Packer,
): AsyncGenerator<Uint8Array> {
  const { task, level } = packer;
  const { workers } = context;
  const depth = task ? Math.min(2 * workers.size, MOST_BLOCKS) : 1;
  let total = 0;
  const results = mapOrdered(fillBlocks(tar, packer.blockSize, depth), depth, async ({ block, output }) => {
    if (!task) return { block, packed: block };
    total += block.length;
    if (total >= PARALLEL_FROM) workers.start();
    return { block, packed: output.subarray(0, await workers.run(task, { block, output, level })) };
  });
  if (packer.header) yield packer.header;
  for await (const { block, packed } of results) {
    // Without workers nothing here waits, and a signal would not get a turn.
    await setImmediate();
    context.throwIfAborted();
    yield packer.add?.(block, packed) ?? packed;
  }
  if (packer.trailer) yield packer.trailer();
}

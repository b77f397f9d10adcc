import { createRequire } from 'node:module';
import { copyInto } from '../../../binary/copy.js';
import { SnapcodecError } from '../../../errors.js';
import type { Task } from '../../../runtime/task.js';
import { type BlockJob, outputRoom, type Packer } from '../packing.js';
import {
  type Bits,
  checksumOf,
  combineChecksums,
  END_MAGIC,
  HEADER_SIZE,
  MAGIC_BITS,
  MARK_BITS,
  readBits,
  StreamBuilder,
} from './bits.js';

interface Libbz2 {
  compressBZ2(
    bytes: Uint8Array,
    level: number,
    workFactor: number,
  ): { error: number; output: Uint8Array; delete(): void };
  _free(pointer: number): void;
}

/** libbz2's default for when to change to its slower sort. The output does not depend on it. */
const WORK_FACTOR = 30;

let loading: Promise<{ bz2: Libbz2 }> | undefined;

/** The module has a `then` that resolves to itself: a promise that was given it bare would never settle. */
function load(): Promise<{ bz2: Libbz2 }> {
  const start: () => PromiseLike<Libbz2> = createRequire(import.meta.url)('libbzip2-wasm');
  return new Promise((resolve) => start().then((bz2) => resolve({ bz2 })));
}

export const encodeBzip2Stream: Task<BlockJob, number> = {
  module: import.meta.url,
  name: 'encodeBzip2Stream',
  // The package adds handlers to the process.
  isolated: true,
  async run({ block, output, level }) {
    loading ??= load();
    const { bz2 } = await loading;
    const result = bz2.compressBZ2(block, level, WORK_FACTOR);
    if (result.error !== 0) throw new SnapcodecError('INTERNAL', `libbz2 failed with error ${result.error}`);
    const stream = result.output;
    copyInto(output, 0, stream);
    // Deleting the result does not free its bytes.
    bz2._free(stream.byteOffset);
    result.delete();
    return stream.length;
  },
};

/** The block of a stream that has just one. */
function onlyBlock(bytes: Uint8Array): Bits {
  for (let padding = 0; padding < 8; padding++) {
    const block = { bytes, start: 8 * HEADER_SIZE, end: 8 * bytes.length - padding - MARK_BITS };
    const endsHere = readBits(bytes, block.end, MAGIC_BITS) === END_MAGIC;
    if (endsHere && checksumOf({ ...block, start: block.end }) === checksumOf(block)) return block;
  }
  throw new SnapcodecError('INTERNAL', 'libbz2 did not return a stream of one block');
}

/** Writes one stream, since old validators read only the first. Its blocks are compressed apart and spliced. */
export function createPacker(level: number): Packer {
  // A block holds a little under 100,000 bytes a level, after a run-length stage that can turn four bytes into five.
  const blockSize = level * 80_000 - 100;
  const stream = new StreamBuilder(new Uint8Array(outputRoom(blockSize)), level);
  let checksum = 0;
  return {
    level,
    blockSize,
    task: encodeBzip2Stream,
    add(_, packed) {
      const block = onlyBlock(packed);
      checksum = combineChecksums(checksum, checksumOf(block));
      stream.append(block);
      return stream.take();
    },
    trailer() {
      stream.end(checksum);
      return stream.take();
    },
  };
}

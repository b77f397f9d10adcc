import xxhash from 'xxhash-wasm';
import { viewOf } from '../../../binary/bytes.js';
import { copyInto } from '../../../binary/copy.js';
import type { Task } from '../../../runtime/task.js';
import type { BlockJob, Packer } from '../packing.js';
import { encodeBlock } from './block.js';
import { FLAGS, headerChecksum, STORED_BLOCK } from './frame.js';

const MAGIC = [0x04, 0x22, 0x4d, 0x18];
const BLOCK_SIZE = 2 ** 20;
/** The header's code for BLOCK_SIZE. */
const SIZE_CODE = 0x60;

export const encodeLz4Block: Task<BlockJob, number> = {
  module: import.meta.url,
  name: 'encodeLz4Block',
  run({ block, output }) {
    const packed = encodeBlock(block);
    const stored = packed.length >= block.length;
    const body = stored ? block : packed;
    viewOf(output).setUint32(0, body.length + (stored ? STORED_BLOCK : 0), true);
    copyInto(output, 4, body);
    return 4 + body.length;
  },
};

/** Writes one frame, since validators read only the first. */
export async function createPacker(level: number): Promise<Packer> {
  const hasher = await xxhash();
  const checksum = hasher.create32();
  const descriptor = Uint8Array.of(FLAGS.version | FLAGS.independentBlocks | FLAGS.contentChecksum, SIZE_CODE);
  return {
    level,
    blockSize: BLOCK_SIZE,
    task: encodeLz4Block,
    header: Uint8Array.of(...MAGIC, ...descriptor, headerChecksum(hasher, descriptor)),
    add(block, packed) {
      checksum.update(block);
      return packed;
    },
    trailer() {
      // Four zeros are the end mark.
      const trailer = new Uint8Array(8);
      viewOf(trailer).setUint32(4, checksum.digest(), true);
      return trailer;
    },
  };
}

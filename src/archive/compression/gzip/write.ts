import { constants, crc32, deflateRawSync } from 'node:zlib';
import { viewOf } from '../../../binary/bytes.js';
import { copyInto } from '../../../binary/copy.js';
import type { Task } from '../../../runtime/task.js';
import type { BlockJob, Packer } from '../packing.js';

/** The header names deflate, and no file, time or system, so that the output is reproducible. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const EMPTY_LAST_BLOCK = [0x03, 0x00];

export const deflateBlock: Task<BlockJob, number> = {
  module: import.meta.url,
  name: 'deflateBlock',
  run({ block, output, level }) {
    // A sync flush ends on a byte boundary and leaves the stream open, so the pieces can be joined.
    const packed = deflateRawSync(block, { level, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
    copyInto(output, 0, packed);
    return packed.length;
  },
};

/** Writes one member, since validators read only the first. */
export function createPacker(level: number): Packer {
  let checksum = 0;
  let size = 0;
  return {
    level,
    blockSize: 2 ** 20,
    task: deflateBlock,
    header: HEADER,
    add(block, packed) {
      checksum = crc32(block, checksum);
      size = (size + block.length) >>> 0;
      return packed;
    },
    trailer() {
      const trailer = new Uint8Array(10);
      trailer.set(EMPTY_LAST_BLOCK);
      viewOf(trailer).setUint32(2, checksum, true);
      viewOf(trailer).setUint32(6, size, true);
      return trailer;
    },
  };
}

import { createRequire } from 'node:module';
import { copyInto } from '../../../binary/copy.js';
import { SnapcodecError } from '../../../errors.js';
import type { Task } from '../../../runtime/task.js';
import { type BlockJob, outputRoom, type Packer } from '../packing.js';

interface Libzstd {
  HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _ZSTD_compress(output: number, room: number, input: number, size: number, level: number): number;
}

/** Eight windows of the default level: larger frames gain little, and every thread holds several. */
const FRAME_SIZE = 4 * 2 ** 20;

let loading: Promise<{ zstd: Libzstd; input: number; output: number }> | undefined;

/** The package's `compress` allocates a result for each call, so we use the module beneath it. Its version is pinned. */
async function load(): NonNullable<typeof loading> {
  const inPackage = createRequire(createRequire(import.meta.url).resolve('@bokuweb/zstd-wasm'));
  await inPackage('./index.node.js').init();
  const zstd: Libzstd = inPackage('./module.js').Module;
  return { zstd, input: zstd._malloc(FRAME_SIZE), output: zstd._malloc(outputRoom(FRAME_SIZE)) };
}

export const encodeZstdFrame: Task<BlockJob, number> = {
  module: import.meta.url,
  name: 'encodeZstdFrame',
  async run(job) {
    loading ??= load();
    const { zstd, input, output } = await loading;
    copyInto(zstd.HEAPU8, input, job.block);
    const size = zstd._ZSTD_compress(output, job.output.length, input, job.block.length, job.level);
    if (size < 0) throw new SnapcodecError('INTERNAL', `libzstd failed with error ${-size}`);
    copyInto(job.output, 0, zstd.HEAPU8.subarray(output, output + size));
    return size;
  },
};

/** Returns a function that compresses a value into one frame on this thread, at zstd's default level. */
export async function loadZstdCompressor(): Promise<(bytes: Uint8Array) => Uint8Array> {
  loading ??= load();
  await loading;
  return createRequire(import.meta.url)('@bokuweb/zstd-wasm').compress;
}

/** Independent frames that state their size, as Agave writes them from 4.3. Every release reads them. */
export function createPacker(level: number): Packer {
  return { level, blockSize: FRAME_SIZE, task: encodeZstdFrame };
}

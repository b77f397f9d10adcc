import { createRequire } from 'node:module';
import { dirname } from 'node:path';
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

interface Package {
  init(): Promise<void>;
  compress(bytes: Uint8Array): Uint8Array;
}

let loading: Promise<{ api: Package; zstd: Libzstd; input: number; output: number }> | undefined;

/**
 * The package keeps one instance for the whole process, and each call of its `init` replaces that instance's memory.
 * If our caller used the package too, we would then compress stale bytes, so we load a copy that nobody else can reach.
 */
function requirePrivateCopy(): { api: Package; zstd: Libzstd } {
  const main = createRequire(import.meta.url).resolve('@bokuweb/zstd-wasm');
  const inPackage = createRequire(main);
  const { cache } = inPackage;
  const evict = () => {
    const entries = Object.entries(cache).filter(([path]) => path.startsWith(dirname(main)));
    for (const [path] of entries) delete cache[path];
    return Object.fromEntries(entries);
  };
  const callers = evict();
  try {
    return { api: inPackage('./index.node.js'), zstd: inPackage('./module.js').Module };
  } finally {
    evict();
    Object.assign(cache, callers);
  }
}

/** The package's `compress` allocates a result for each call, so we use the module beneath it. Its version is pinned. */
async function load(): NonNullable<typeof loading> {
  const { api, zstd } = requirePrivateCopy();
  await api.init();
  return { api, zstd, input: zstd._malloc(FRAME_SIZE), output: zstd._malloc(outputRoom(FRAME_SIZE)) };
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
  return (await loading).api.compress;
}

/** Independent frames that state their size, as Agave writes them from 4.3. Every release reads them. */
export function createPacker(level: number): Packer {
  return { level, blockSize: FRAME_SIZE, task: encodeZstdFrame };
}

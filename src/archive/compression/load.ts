import type { Compression } from '../names.js';
import { SourceReader } from '../sources/source.js';
import type { Packer } from './packing.js';
import type { Unpacker, Unpacking } from './unpacking.js';

/** Loads the decompressor only now: most runs need one, and each takes time to start. */
export async function loadUnpacker(compression: Compression, job: Unpacking): Promise<Unpacker> {
  if (compression === 'bzip2') return (await import('./bzip2/read.js')).bzip2Unpacker(job);
  const { unpack } = await {
    zstd: () => import('./zstd/read.js'),
    lz4: () => import('./lz4/read.js'),
    gzip: () => import('./gzip/read.js'),
    none: () => ({ unpack: passThrough }),
  }[compression]();
  return () => unpack(job);
}

async function* passThrough(job: Unpacking): AsyncGenerator<Uint8Array> {
  const input = new SourceReader(job.source, 2 ** 20);
  for (let chunk = await input.peek(1); chunk.length > 0; chunk = await input.peek(1)) {
    input.skip(chunk.length);
    job.position = input.position;
    yield chunk;
  }
}

export async function loadPacker(compression: Compression, level: number): Promise<Packer> {
  const { createPacker } = await {
    zstd: () => import('./zstd/write.js'),
    bzip2: () => import('./bzip2/write.js'),
    gzip: () => import('./gzip/write.js'),
    lz4: () => import('./lz4/write.js'),
    none: () => ({ createPacker: (): Packer => ({ level, blockSize: 2 ** 20 }) }),
  }[compression]();
  return createPacker(level);
}

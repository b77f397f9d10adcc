import { readFileSync } from 'node:fs';
import { copyInto } from '../../../binary/copy.js';
import { SnapcodecError } from '../../../errors.js';
import type { Task } from '../../../runtime/task.js';
import { damaged } from '../unpacking.js';

/** The bounds of a decoder's memory in pages of 64 KiB. The largest is ample for a window of 128 MiB. */
export const INITIAL_PAGES = 258;
export const MOST_PAGES = 8192;

interface Libzstd {
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** The keys are libzstd's error numbers. */
const FAULTS: Record<number, string> = {
  14: 'a frame header is invalid',
  22: 'a frame does not match its checksum',
  32: 'a frame needs a dictionary',
};
const OUT_OF_MEMORY = 64;

/** A decoder's whole state lies in shared memory, so it can go to any thread. Only one thread may use it at a time. */
export interface ZstdDecoder {
  memory: WebAssembly.Memory;
  context: number;
  /** A ZSTD_inBuffer and a ZSTD_outBuffer, each of which is a pointer, a size and a position. */
  cursors: Uint32Array;
  input: Uint8Array;
  output: Uint8Array;
}

let compiled: WebAssembly.Module | undefined;
const instances = new WeakMap<WebAssembly.Memory, Libzstd>();

/**
 * `emit-wasm.ts` takes this build of libzstd from zstddec. We drive it ourselves, because the package's loader starts
 * `fetch`, which costs more than reading a small archive, and its decoding loop never looks at an error.
 */
function libzstdOn(memory: WebAssembly.Memory): Libzstd {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('libzstd.wasm', import.meta.url)));
  const imports = { env: { memory, emscripten_notify_memory_growth() {} } };
  const zstd = instances.get(memory) ?? (new WebAssembly.Instance(compiled, imports).exports as unknown as Libzstd);
  instances.set(memory, zstd);
  return zstd;
}

/** A decoder that was left in the middle of a frame cannot be used for another. */
export function createDecoder(inputSize: number, outputSize: number): ZstdDecoder {
  const memory = new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum: MOST_PAGES, shared: true });
  new Uint8Array(memory.buffer).set(readFileSync(new URL('libzstd.data', import.meta.url)));
  const zstd = libzstdOn(memory);
  const context = zstd.ZSTD_createDCtx();
  const [cursors, input, output] = [24, inputSize, outputSize].map((size) => zstd.malloc(size));
  if (input === 0 || output === 0) throw new SnapcodecError('LIMIT_EXCEEDED', 'out of memory for a zstd frame');
  const { buffer } = memory;
  return {
    memory,
    context,
    cursors: new Uint32Array(buffer, cursors, 6),
    input: new Uint8Array(buffer, input, inputSize),
    output: new Uint8Array(buffer, output, outputSize),
  };
}

export interface DecodeJob {
  decoder: ZstdDecoder;
  /** The part of `decoder.input` that is still to be decoded. */
  start: number;
  end: number;
  /** The frame's place in the archive, for an error. */
  offset: number;
  /** Shared memory to fill. Without it, one step is decoded, and stays in `decoder.output`. */
  piece?: Uint8Array;
}

export interface Decoded {
  used: number;
  produced: number;
  frameEnded: boolean;
}

export function decode({ decoder, start, end, offset, piece }: DecodeJob): Decoded {
  const { memory, context, cursors, input, output } = decoder;
  const zstd = libzstdOn(memory);
  let [at, produced] = [start, 0];
  for (;;) {
    const room = piece ? Math.min(output.length, piece.length - produced) : output.length;
    cursors.set([input.byteOffset, end, at, output.byteOffset, room, 0]);
    const result = zstd.ZSTD_decompressStream(context, cursors.byteOffset + 12, cursors.byteOffset);
    if (result === -OUT_OF_MEMORY) throw new SnapcodecError('LIMIT_EXCEEDED', 'out of memory for the zstd window');
    if (result < 0) throw damaged('zstd', FAULTS[-result] ?? 'a frame does not decode', offset);
    const size = cursors[5];
    if (piece) copyInto(piece, produced, output.subarray(0, size));
    at = cursors[2];
    produced += size;
    if (!piece || result === 0 || produced === piece.length || (at === end && size < room)) {
      return { used: at - start, produced, frameEnded: result === 0 };
    }
  }
}

/** Given a whole frame and room for all of it, libzstd decodes straight into the output, without a window. */
export const decodeTask: Task<DecodeJob, Decoded> = {
  module: import.meta.url,
  name: 'decodeTask',
  isLong: true,
  run: decode,
};

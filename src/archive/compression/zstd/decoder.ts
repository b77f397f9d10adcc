import { readFileSync, readSync } from 'node:fs';
import { copyInto } from '../../../binary/copy.js';
import { SnapcodecError } from '../../../errors.js';
import type { Task } from '../../../runtime/task.js';
import { damaged, truncated } from '../unpacking.js';

interface Libzstd {
  memory: WebAssembly.Memory;
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** Both fit the processor's cache beside the window. */
const INPUT_SIZE = 256 * 1024;
const OUTPUT_SIZE = 256 * 1024;

/** By libzstd's error number. */
const FAULTS: Record<number, string> = {
  14: 'a frame header is invalid',
  22: 'a frame does not match its checksum',
  32: 'a frame needs a dictionary',
};
const OUT_OF_MEMORY = 64;

let compiled: WebAssembly.Module | undefined;

/**
 * `emit-wasm.ts` takes this build of libzstd from zstddec. We drive it ourselves, because the package's loader starts
 * `fetch`, which costs more than reading a small archive, and its decoding loop never looks at an error.
 */
function instantiate(): Libzstd {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('libzstd.wasm', import.meta.url)));
  const imports = { env: { emscripten_notify_memory_growth() {} } };
  return new WebAssembly.Instance(compiled, imports).exports as unknown as Libzstd;
}

/** Decodes frame after frame, in flat memory. One that was left in the middle of a frame cannot be used again. */
export class ZstdDecoder {
  /** Bytes of input that the last `step` used, and whether it ended a frame. */
  used = 0;
  frameEnded = false;
  readonly #zstd = instantiate();
  readonly #context = this.#zstd.ZSTD_createDCtx();
  readonly #input = this.#zstd.malloc(INPUT_SIZE);
  readonly #output = this.#zstd.malloc(OUTPUT_SIZE);
  /** A ZSTD_inBuffer and a ZSTD_outBuffer: pointer, size and position each. */
  readonly #cursors = this.#zstd.malloc(24);
  #inputAt = 0;
  #inputEnd = 0;
  #outputFull = false;

  get needsInput(): boolean {
    return this.#inputAt === this.#inputEnd && !this.#outputFull;
  }

  /** Replaces the input with what `fill` writes. Returns, as `fill` does, how many bytes that is. */
  load(fill: (room: Uint8Array) => number): number {
    this.#inputAt = 0;
    this.#inputEnd = fill(new Uint8Array(this.#zstd.memory.buffer, this.#input, INPUT_SIZE));
    return this.#inputEnd;
  }

  /** The next bytes, borrowed; there may be none. `offset` is the frame's place, for an error. */
  step(offset: number): Uint8Array {
    const cursors = () => new Uint32Array(this.#zstd.memory.buffer, this.#cursors, 6);
    cursors().set([this.#input, this.#inputEnd, this.#inputAt, this.#output, OUTPUT_SIZE, 0]);
    const result = this.#zstd.ZSTD_decompressStream(this.#context, this.#cursors + 12, this.#cursors);
    if (result === -OUT_OF_MEMORY) throw new SnapcodecError('LIMIT_EXCEEDED', 'out of memory for the zstd window');
    if (result < 0) throw damaged('zstd', FAULTS[-result] ?? 'a frame does not decode', offset);
    // The call may have grown the memory, which voids every view of it.
    const [, , inputAt, , , produced] = cursors();
    this.used = inputAt - this.#inputAt;
    this.frameEnded = result === 0;
    this.#inputAt = this.frameEnded ? this.#inputEnd : inputAt;
    this.#outputFull = produced === OUTPUT_SIZE && !this.frameEnded;
    return new Uint8Array(this.#zstd.memory.buffer, this.#output, produced);
  }
}

export interface FrameJob {
  fd: number;
  start: number;
  end: number;
  /** Shared memory of the size that the frame states. */
  output: Uint8Array;
}

let idle: ZstdDecoder | undefined;

/** Decodes one frame of a file. The packed bytes go from the kernel straight to the decoder. */
export const decodeFrame: Task<FrameJob, void> = {
  module: import.meta.url,
  name: 'decodeFrame',
  run({ fd, start, end, output }) {
    const decoder = idle ?? new ZstdDecoder();
    idle = undefined;
    let position = start;
    let filled = 0;
    do {
      if (decoder.needsInput) {
        const count = decoder.load((room) => readSync(fd, room, 0, Math.min(room.length, end - position), position));
        if (count === 0) throw truncated('zstd', position);
        position += count;
      }
      const bytes = decoder.step(start);
      if (filled + bytes.length <= output.length) copyInto(output, filled, bytes);
      filled += bytes.length;
    } while (!decoder.frameEnded && filled <= output.length);
    checkContentSize(output.length, filled, start);
    idle = decoder;
  },
};

/** libzstd leaves this out when a frame's last block is empty. */
export function checkContentSize(stated: number | undefined, produced: number, offset: number): void {
  if (stated !== undefined && produced !== stated) throw damaged('zstd', 'a frame is not of its stated size', offset);
}

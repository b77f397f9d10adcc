import { copyInto } from '../binary/copy.js';
import { ScratchFile } from './scratch.js';

const IN_MEMORY = 8 * 2 ** 20;
const CHUNK_SIZE = 2 ** 20;

/** A finished Spill as it goes from one thread to another. */
export type SpillHandle = { bytes: Uint8Array } | { path: string; size: number };

export function sizeOf(handle: SpillHandle): number {
  return 'bytes' in handle ? handle.bytes.length : handle.size;
}

/** Bytes that are appended and read back: in memory while they are few, and in a scratch file from then on. */
export class Spill {
  size = 0;
  readonly #createFile: (() => ScratchFile) | undefined;
  readonly #inMemory: number;
  #memory = new Uint8Array(0);
  #file: ScratchFile | undefined;

  /** Without `createFile` everything stays in memory; with it, the first `inMemory` bytes do until more come. */
  constructor(createFile?: () => ScratchFile, inMemory = IN_MEMORY) {
    this.#inMemory = inMemory;
    this.#createFile = createFile;
  }

  append(bytes: Uint8Array): void {
    const size = this.size + bytes.length;
    if (!this.#file && size > this.#inMemory && this.#createFile) {
      this.#file = this.#createFile();
      this.#file.append(this.#memory.subarray(0, this.size));
    }
    if (this.#file) {
      this.#file.append(bytes);
    } else {
      if (size > this.#memory.length) {
        const larger = new Uint8Array(Math.max(size, 2 * this.#memory.length));
        larger.set(this.#memory.subarray(0, this.size));
        this.#memory = larger;
      }
      copyInto(this.#memory, this.size, bytes);
    }
    this.size = size;
  }

  read(offset: number, length: number): Uint8Array {
    if (!this.#file) return this.#memory.subarray(offset, offset + length);
    const bytes = new Uint8Array(length);
    this.#file.read(bytes, offset);
    return bytes;
  }

  /** Fills `into` from `offset`. */
  readInto(into: Uint8Array, offset: number): void {
    if (this.#file) this.#file.read(into, offset);
    else copyInto(into, 0, this.read(offset, into.length));
  }

  /** Yields all the bytes, in borrowed chunks that are multiples of `width`. */
  *chunks(width = 1): Generator<Uint8Array> {
    if (this.#file) yield* readChunks(this.#file, this.size, width);
    else if (this.size > 0) yield this.read(0, this.size);
  }

  /** Ends the use of this Spill here. `drain` reads the result on any thread. */
  handOver(): SpillHandle {
    this.#file?.close();
    return this.#file ? { path: this.#file.path, size: this.size } : { bytes: this.read(0, this.size) };
  }

  /** Empties it for another use, which overwrites what was read before. Fresh memory for each would keep the collector busy. */
  clear(): void {
    this.#file?.remove();
    this.#file = undefined;
    this.size = 0;
  }

  discard(): void {
    this.clear();
    this.#memory = new Uint8Array(0);
  }
}

function* readChunks(file: ScratchFile, size: number, width: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_SIZE - (CHUNK_SIZE % width));
  for (let at = 0; at < size; at += buffer.length) {
    const chunk = buffer.subarray(0, Math.min(buffer.length, size - at));
    file.read(chunk, at);
    yield chunk;
  }
}

/** Reads a handed-over Spill once, as `Spill.chunks` does, and removes its file. */
export function* drain(handle: SpillHandle, width = 1): Generator<Uint8Array> {
  if ('bytes' in handle) {
    if (handle.bytes.length > 0) yield handle.bytes;
    return;
  }
  const file = ScratchFile.open(handle.path);
  try {
    yield* readChunks(file, handle.size, width);
  } finally {
    file.remove();
  }
}

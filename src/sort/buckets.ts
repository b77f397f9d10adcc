import { copyOf } from '../binary/bytes.js';
import type { ScratchFile } from '../runtime/scratch.js';

const BLOCK_SIZE = 32 * 1024;
export const BUCKETS = 256;
export const TRAY_SIZE = BUCKETS * BLOCK_SIZE;

/** Some of a bucket's entries, in memory or in blocks of a file. All blocks but the last are `blockSize` long. */
export type BucketPart =
  { bytes: Uint8Array } | { path: string; blocks: Float64Array; blockSize: number; size: number };

/** Unsorted entries that agree in their first `depth` bytes. A bucket can go to any thread. */
export interface Bucket {
  width: number;
  depth: number;
  size: number;
  parts: BucketPart[];
}

export function bucketOf(width: number, depth: number, parts: BucketPart[]): Bucket {
  const size = parts.reduce((total, part) => total + ('bytes' in part ? part.bytes.length : part.size), 0);
  return { width, depth, size, parts };
}

/** One open block for each bucket. Entries are dealt into these by one of their bytes. */
export class Tray {
  readonly blockSize: number;
  readonly #width: number;
  readonly #memory: Uint8Array;
  readonly #words: Int32Array;
  readonly #filled: Uint32Array;

  constructor(width: number, memory: Uint8Array, filled: Uint32Array = new Uint32Array(BUCKETS)) {
    this.blockSize = BLOCK_SIZE - (BLOCK_SIZE % width);
    this.#width = width;
    this.#memory = memory;
    this.#words = new Int32Array(memory.buffer, memory.byteOffset, TRAY_SIZE / 4);
    this.#filled = filled;
  }

  /** `onFull` must take the bucket's block away, since it is overwritten next. */
  deal(entries: Uint8Array, byte: number, onFull: (bucket: number) => void): void {
    const aligned = entries.byteOffset % 4 === 0 ? entries : copyOf(entries);
    const words = new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length / 4);
    for (
      let at = this.#dealFrom(0, aligned, words, byte);
      at < entries.length;
      at = this.#dealFrom(at, aligned, words, byte)
    ) {
      onFull(entries[at + byte]);
      this.#filled[entries[at + byte]] = 0;
    }
  }

  /** Returns the offset of the first entry whose block is full. With a callback in this loop, V8 would recompile it. */
  #dealFrom(start: number, entries: Uint8Array, words: Int32Array, byte: number): number {
    const { blockSize } = this;
    const blocks = this.#words;
    const width = this.#width;
    const filled = this.#filled;
    for (let at = start; at < entries.length; at += width) {
      const bucket = entries[at + byte];
      const used = filled[bucket];
      if (used === blockSize) return at;
      filled[bucket] = used + width;
      const end = (at + width) >> 2;
      for (let from = at >> 2, to = (bucket * blockSize + used) >> 2; from < end; ) blocks[to++] = words[from++];
    }
    return entries.length;
  }

  block(bucket: number): Uint8Array {
    return this.#memory.subarray(bucket * this.blockSize, bucket * this.blockSize + this.#filled[bucket]);
  }

  /** Returns a bucket's entries: its open block, after the full ones that lie at `offsets` of the file if there is one. */
  finish(bucket: number, offsets: number[], file: ScratchFile | undefined): BucketPart[] {
    const last = this.block(bucket);
    if (last.length === 0) return [];
    if (!file) return [{ bytes: last.slice() }];
    const blocks = Float64Array.from([...offsets, file.append(last)]);
    return [
      { path: file.path, blocks, blockSize: this.blockSize, size: offsets.length * this.blockSize + last.length },
    ];
  }
}

/** The memory that the last `Buckets` on this thread left. At mainnet's size a worker splits one bucket after another. */
let spareMemory: Uint8Array | undefined;

/** Deals entries out on one thread. A bucket's block goes to a scratch file whenever it is full. */
export class Buckets {
  readonly #width: number;
  readonly #byte: number;
  readonly #createFile: () => ScratchFile;
  readonly #memory: Uint8Array;
  readonly #tray: Tray;
  readonly #offsets: number[][] = Array.from({ length: BUCKETS }, () => []);
  #file: ScratchFile | undefined;

  constructor(width: number, byte: number, createFile: () => ScratchFile) {
    this.#width = width;
    this.#byte = byte;
    this.#createFile = createFile;
    this.#memory = spareMemory ?? new Uint8Array(TRAY_SIZE);
    spareMemory = undefined;
    this.#tray = new Tray(width, this.#memory);
  }

  add(entries: Uint8Array): void {
    this.#tray.deal(entries, this.#byte, (bucket) => {
      this.#file ??= this.#createFile();
      this.#offsets[bucket].push(this.#file.append(this.#tray.block(bucket)));
    });
  }

  /** Returns the buckets that hold anything, in order. Nothing may be added afterwards. */
  finish(): Bucket[] {
    const parts = this.#offsets.map((offsets, bucket) => this.#tray.finish(bucket, offsets, this.#file));
    spareMemory = this.#memory;
    return parts.filter(({ length }) => length > 0).map((each) => bucketOf(this.#width, this.#byte + 1, each));
  }

  /** The file, if there is one, is needed until the buckets have been read. */
  get file(): ScratchFile | undefined {
    return this.#file;
  }
}

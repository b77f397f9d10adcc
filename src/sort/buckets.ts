import { copyWords, viewOf } from '../binary/bytes.js';
import type { ScratchFile } from '../runtime/scratch.js';

const BLOCK_SIZE = 32 * 1024;

/** Unsorted entries that agree in their first `depth` bytes. It can go to any thread. */
export type Bucket = { width: number; depth: number; size: number } & (
  | { bytes: Uint8Array }
  | {
      path: string;
      /** Where each block lies in the file. All but the last are `blockSize` long. */
      blocks: Float64Array;
      blockSize: number;
    }
);

/** That of the last Buckets to finish on this thread. At mainnet's size a worker splits one bucket after another. */
let spareMemory: Uint8Array | undefined;

/** Deals entries out by one of their bytes. A bucket's block goes to a scratch file whenever it is full. */
export class Buckets {
  readonly #width: number;
  readonly #byte: number;
  readonly #blockSize: number;
  readonly #createFile: () => ScratchFile;
  readonly #memory: Uint8Array;
  readonly #filled = new Uint32Array(256);
  readonly #blocks: number[][] = Array.from({ length: 256 }, () => []);
  #file: ScratchFile | undefined;

  constructor(width: number, byte: number, createFile: () => ScratchFile) {
    this.#width = width;
    this.#byte = byte;
    this.#blockSize = BLOCK_SIZE - (BLOCK_SIZE % width);
    this.#createFile = createFile;
    this.#memory = spareMemory ?? new Uint8Array(256 * BLOCK_SIZE);
    spareMemory = undefined;
  }

  add(entries: Uint8Array): void {
    const from = viewOf(entries);
    const to = viewOf(this.#memory);
    const width = this.#width;
    const filled = this.#filled;
    for (let at = 0; at < entries.length; at += width) {
      const bucket = entries[at + this.#byte];
      if (filled[bucket] === this.#blockSize) {
        this.#flush(bucket);
        filled[bucket] = 0;
      }
      copyWords(from, at, to, bucket * this.#blockSize + filled[bucket], width);
      filled[bucket] += width;
    }
  }

  /** The buckets that hold anything, in order. Nothing may be added afterwards. */
  finish(): Bucket[] {
    const buckets: Bucket[] = [];
    for (const [bucket, blocks] of this.#blocks.entries()) {
      const size = blocks.length * this.#blockSize + this.#filled[bucket];
      if (size === 0) continue;
      const common = { width: this.#width, depth: this.#byte + 1, size };
      if (this.#file) {
        this.#flush(bucket);
        buckets.push({
          ...common,
          path: this.#file.path,
          blocks: Float64Array.from(blocks),
          blockSize: this.#blockSize,
        });
      } else {
        buckets.push({ ...common, bytes: this.#block(bucket).slice() });
      }
    }
    spareMemory = this.#memory;
    return buckets;
  }

  /** The file, if there is one, is needed until the buckets have been read. */
  get file(): ScratchFile | undefined {
    return this.#file;
  }

  #block(bucket: number): Uint8Array {
    return this.#memory.subarray(bucket * this.#blockSize, bucket * this.#blockSize + this.#filled[bucket]);
  }

  #flush(bucket: number): void {
    this.#file ??= this.#createFile();
    this.#blocks[bucket].push(this.#file.append(this.#block(bucket)));
  }
}

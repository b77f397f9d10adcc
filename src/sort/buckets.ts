import { copyOf, viewOf, wordsOf } from '../binary/bytes.js';
import { prefetch } from '../binary/copy.js';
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

/** A task has a cost of its own, which a bucket of this size is worth. */
const WORTH_A_TASK = 4 * 2 ** 20;

/** Joins neighbours among the buckets of one deal, as long as they are small. */
export function joinSmall(buckets: readonly Bucket[]): Bucket[] {
  const joined: Bucket[] = [];
  for (const bucket of buckets.filter(({ size }) => size > 0)) {
    const last = joined.at(-1);
    if (!last || last.size + bucket.size > WORTH_A_TASK) joined.push(bucket);
    else
      joined[joined.length - 1] = bucketOf(bucket.width, Math.max(0, bucket.depth - 1), [
        ...last.parts,
        ...bucket.parts,
      ]);
  }
  return joined;
}

export interface BlockSink {
  /** Takes a block away, which is overwritten next. The block is either full or empty. */
  takeBlock(bucket: number, block: Uint8Array): void;
}

/** One open block for each bucket. Entries are dealt into these by one of their bytes. */
export class Tray {
  readonly blockSize: number;
  readonly view: DataView;
  readonly #width: number;
  readonly #memory: Uint8Array;
  readonly #words: Int32Array;
  readonly #filled: Int32Array;
  readonly #sink: BlockSink | undefined;

  /** A tray without a sink can only be finished. */
  constructor(width: number, memory: Uint8Array, sink?: BlockSink, filled: Int32Array = new Int32Array(BUCKETS)) {
    this.blockSize = BLOCK_SIZE - (BLOCK_SIZE % width);
    this.view = viewOf(memory);
    this.#width = width;
    this.#memory = memory;
    this.#words = wordsOf(memory);
    this.#filled = filled;
    this.#sink = sink;
  }

  /** Returns the offset in `view` at which the caller writes the bucket's next entry. */
  next(bucket: number): number {
    const filled = this.#filled;
    // An empty block takes this turn too. V8 would compile the caller again if it first met it after 100,000 entries.
    if (filled[bucket] === 0 || filled[bucket] === this.blockSize) this.#startBlock(bucket);
    const at = bucket * this.blockSize + filled[bucket];
    filled[bucket] += this.#width;
    return at;
  }

  /** Brings the room for about `count` more entries into the cache. Each of them would otherwise wait for memory. */
  prepare(count: number): void {
    const size = (count * this.#width) >> 7;
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      const at = bucket * this.blockSize + this.#filled[bucket];
      prefetch(this.#memory, at, Math.min(at + size, TRAY_SIZE));
    }
  }

  /** Copies each entry to the bucket that its byte number `byte` names. */
  deal(entries: Uint8Array, byte: number): void {
    const aligned = entries.byteOffset % 4 === 0 ? entries : copyOf(entries);
    const words = wordsOf(aligned);
    const blocks = this.#words;
    for (let at = 0; at < aligned.length; at += this.#width) {
      const end = (at + this.#width) >> 2;
      for (let from = at >> 2, to = this.next(aligned[at + byte]) >> 2; from < end; ) blocks[to++] = words[from++];
    }
  }

  #startBlock(bucket: number): void {
    (this.#sink as BlockSink).takeBlock(bucket, this.block(bucket));
    this.#filled[bucket] = 0;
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
export class Buckets implements BlockSink {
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
    this.#tray = new Tray(width, this.#memory, this);
  }

  add(entries: Uint8Array): void {
    this.#tray.deal(entries, this.#byte);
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

  takeBlock(bucket: number, block: Uint8Array): void {
    if (block.length === 0) return;
    this.#file ??= this.#createFile();
    this.#offsets[bucket].push(this.#file.append(block));
  }
}

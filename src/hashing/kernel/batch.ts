import { copyWords } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import { type Region, regionOf } from '../region.js';
import type { Kernel } from './kernel.js';
import {
  BLOCK_SIZE,
  CHUNK_END,
  CHUNK_SIZE,
  CHUNK_START,
  HASH_SIZE,
  INPUT,
  INPUT_SIZE,
  IV,
  JOB,
  JOB_WORDS,
  JOBS,
  LANES,
  MAX_JOBS,
  MEMORY_SIZE,
  OUTPUT,
  PARENT,
  QUEUE,
  ROOT,
  ROW_SIZE,
  SUMS,
  SUMS_SIZE,
} from './layout.js';
import { loadKernel } from './load.js';

/** The longest input that an empty batch is sure to have room for. A power of two, so that it is a whole subtree. */
export const MAX_INPUT = INPUT_SIZE / 2;

// Jobs are run in order of rank. That puts children before parents, and jobs of one length in the same call.
const CHUNK_BLOCKS = CHUNK_SIZE / BLOCK_SIZE;
/** Chunks below a parent, by their number of blocks. */
const CHUNK_RANK = 0;
/** Parents below a parent, by their height. */
const PARENT_RANK = CHUNK_RANK + CHUNK_BLOCKS;
/** The top node of each input, by its number of blocks. */
const TOP_RANK = PARENT_RANK + Math.log2(MAX_INPUT / CHUNK_SIZE);
const RANKS = TOP_RANK + CHUNK_BLOCKS;

let ofThisThread: MessageBatch | undefined;

/** Returns this thread's batch, emptied. The kernel is compiled on first use. */
export function emptyBatch(outputSize = HASH_SIZE): MessageBatch {
  ofThisThread ??= new MessageBatch(loadKernel());
  ofThisThread.outputSize = outputSize;
  ofThisThread.clear();
  return ofThisThread;
}

/** Gathers inputs in the kernel's memory, cuts them into the nodes of their BLAKE3 trees and runs those side by side. */
export class MessageBatch {
  readonly memory: Region;
  /** How far apart the outputs lie. */
  outputSize = HASH_SIZE;
  readonly #ranks = new Uint8Array(MAX_JOBS);
  /** The number of jobs of each rank, and once they are sorted, where each rank ends in the queue. */
  readonly #tally = new Int32Array(RANKS);
  #jobs = 0;
  #inputs = 0;
  #free = INPUT;

  constructor(readonly kernel: Kernel) {
    this.memory = regionOf(kernel.memory);
  }

  clear(): void {
    this.#tally.fill(0);
    this.#jobs = 0;
    this.#inputs = 0;
    this.#free = INPUT;
  }

  hasRoomFor(length: number): boolean {
    // One block for each parent, and one for the zeros that follow the input.
    return length <= MAX_INPUT && this.#free + length + (length >>> 4) + BLOCK_SIZE <= MEMORY_SIZE;
  }

  /** The address at which to write an input, which is then added. */
  allocate(length: number): number {
    const at = this.allocateUnpadded(length);
    for (let word = this.#free - BLOCK_SIZE; word < this.#free; word += 8) this.memory.view.setFloat64(word, 0, true);
    return at;
  }

  /** The same for a caller who writes a block of zeros after the input. */
  allocateUnpadded(length: number): number {
    const at = this.#free;
    this.#free += blocksIn(length) * BLOCK_SIZE;
    return at;
  }

  copyIn(bytes: Uint8Array): number {
    const at = this.allocate(bytes.length);
    copyInto(this.memory.bytes, at, bytes);
    return at;
  }

  /** A whole message. */
  addMessage(at: number, length: number): void {
    this.#addNode(at, length, 0, ROOT, this.#nextOutput());
  }

  /** The part of a longer message that starts with chunk number `firstChunk` and is all that lies below one node. */
  addSubtree(at: number, length: number, firstChunk: number): void {
    this.#addNode(at, length, firstChunk, 0, this.#nextOutput());
  }

  /** The parent of the two chaining values at `at`. */
  addParent(at: number, isRoot: boolean): void {
    this.#addJob(TOP_RANK, at, BLOCK_SIZE, 0, PARENT | (isRoot ? ROOT : 0), this.#nextOutput());
  }

  /** Empties the batch. Returns 32 bytes for each input, as a view that is good until the batch is next run. */
  hash(): Uint8Array {
    const hashes = this.memory.bytes.subarray(OUTPUT, OUTPUT + (this.#inputs - 1) * this.outputSize + HASH_SIZE);
    this.#run(this.kernel.hash);
    this.clear();
    return hashes;
  }

  /**
   * Empties the batch, whose inputs must be roots, and adds their lattice elements to the sum. With outputs of one block,
   * each holds the chaining value before its input's last block, or the two children of a longer input.
   */
  expand(): Uint8Array {
    const { bytes, view } = this.memory;
    const outputs = bytes.subarray(OUTPUT, OUTPUT + this.#inputs * this.outputSize);
    this.#run(this.kernel.expand);
    for (let place = this.#tally[TOP_RANK - 1]; place < this.#tally[TOP_RANK]; place++) {
      const job = view.getInt32(QUEUE + place * 4, true);
      if (!(view.getInt32(job + JOB.lastFlags * 4, true) & PARENT)) continue;
      const children = view.getInt32(job + JOB.lastBlock * 4, true);
      copyWords(view, children, view, view.getInt32(job + JOB.output * 4, true), this.outputSize);
    }
    this.clear();
    return outputs;
  }

  /** Adds a root by its last block and by the chaining value before it, which is the IV if the root is a parent. */
  addLastBlock(at: number, length: number, chain?: DataView, chainAt = 0): void {
    const output = this.#nextOutput();
    if (chain) copyWords(chain, chainAt, this.memory.view, output, HASH_SIZE);
    else for (let word = 0; word < IV.length; word++) this.memory.view.setUint32(output + 4 * word, IV[word], true);
    this.#addJob(TOP_RANK, at, length, 0, (chain ? CHUNK_END : PARENT) | ROOT, output);
  }

  /** Does what `expand` does, for a batch that was filled by `addLastBlock`. */
  resume(): void {
    this.#run(this.kernel.resume);
    this.clear();
  }

  clearSum(): void {
    this.memory.bytes.fill(0, SUMS, SUMS + SUMS_SIZE);
  }

  /** Adds up the partial sums that the kernel keeps for its lanes. */
  sum(): Uint8Array {
    const { view } = this.memory;
    const sum = regionOf(new Uint8Array(SUMS_SIZE / LANES));
    for (let at = 0; at < SUMS_SIZE / LANES; at += 2) {
      const first = SUMS + (at >>> 2) * ROW_SIZE + (at & 2);
      let total = 0;
      for (let lane = 0; lane < LANES; lane++) total += view.getUint16(first + lane * 4, true);
      sum.view.setUint16(at, total, true);
    }
    return sum.bytes;
  }

  #nextOutput(): number {
    return OUTPUT + this.#inputs++ * this.outputSize;
  }

  #addNode(at: number, length: number, chunk: number, rootFlag: number, output: number): void {
    const isTop = output < INPUT;
    if (length <= CHUNK_SIZE) {
      const blocks = blocksIn(length);
      const flags = (blocks === 1 ? CHUNK_START : 0) | CHUNK_END | rootFlag;
      this.#addJob((isTop ? TOP_RANK : CHUNK_RANK) + blocks - 1, at, length, chunk, flags, output);
      return;
    }
    // The left child takes the largest power of two of chunks that leaves something for the right.
    const leftHeight = 31 - Math.clz32((length - 1) >>> 10);
    const left = CHUNK_SIZE << leftHeight;
    const children = this.#free;
    this.#free += BLOCK_SIZE;
    this.#addNode(at, left, chunk, 0, children);
    this.#addNode(at + left, length - left, chunk + (1 << leftHeight), 0, children + HASH_SIZE);
    this.#addJob(isTop ? TOP_RANK : PARENT_RANK + leftHeight, children, BLOCK_SIZE, 0, PARENT | rootFlag, output);
  }

  #addJob(rank: number, at: number, length: number, counter: number, lastFlags: number, output: number): void {
    const { view } = this.memory;
    const job = jobAddress(this.#jobs);
    const beforeLast = (blocksIn(length) - 1) * BLOCK_SIZE;
    view.setInt32(job + JOB.firstBlock * 4, at, true);
    view.setInt32(job + JOB.lastBlock * 4, at + beforeLast, true);
    view.setInt32(job + JOB.lastLength * 4, length - beforeLast, true);
    view.setInt32(job + JOB.lastFlags * 4, lastFlags, true);
    view.setInt32(job + JOB.counterLow * 4, counter, true);
    view.setInt32(job + JOB.counterHigh * 4, counter < 2 ** 32 ? 0 : Math.floor(counter / 2 ** 32), true);
    view.setInt32(job + JOB.output * 4, output, true);
    this.#ranks[this.#jobs++] = rank;
    this.#tally[rank]++;
  }

  #run(finishTops: Kernel['hash']): void {
    this.#sortJobs();
    const ends = this.#tally;
    runQueue(this.kernel.hash, 0, ends[PARENT_RANK - 1]);
    for (let rank = PARENT_RANK; rank < TOP_RANK; rank++) runQueue(this.kernel.hash, ends[rank - 1], ends[rank]);
    runQueue(finishTops, ends[TOP_RANK - 1], this.#jobs);
  }

  #sortJobs(): void {
    const tally = this.#tally;
    const ranks = this.#ranks;
    const jobs = this.#jobs;
    const { view } = this.memory;
    for (let rank = 0, start = 0; rank < RANKS; rank++) {
      const count = tally[rank];
      tally[rank] = start;
      start += count;
    }
    for (let job = 0; job < jobs; job++) view.setInt32(QUEUE + tally[ranks[job]]++ * 4, jobAddress(job), true);
  }
}

/** The loop is here and not in the kernel because V8 swaps in optimized WebAssembly only between calls. */
function runQueue(run: Kernel['hash'], start: number, end: number): void {
  for (let first = start; first < end; first += LANES) run(QUEUE + first * 4, Math.min(LANES, end - first));
}

function jobAddress(index: number): number {
  return JOBS + index * JOB_WORDS * 4;
}

/** An empty input has one block too. */
function blocksIn(length: number): number {
  return Math.max(1, (length + BLOCK_SIZE - 1) >>> 6);
}

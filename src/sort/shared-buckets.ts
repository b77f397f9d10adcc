// Buckets that every worker deals into at once, so that no entry passes through the main thread.
import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sharedBytes } from '../binary/bytes.js';
import { BatchBuffers } from '../runtime/batch-buffers.js';
import type { Context } from '../runtime/context.js';
import { ScratchFile } from '../runtime/scratch.js';
import {
  type BlockSink,
  BUCKETS,
  type Bucket,
  type BucketPart,
  bucketOf,
  joinSmall,
  TRAY_SIZE,
  Tray,
} from './buckets.js';

/** Until this many bytes of entries may have come, full blocks stay in memory, so that small inputs need no disk. */
const IN_MEMORY = 4 * 2 ** 20;

/** After a tray's fill levels comes the word that says whether a task is using it. */
const STATE_WORDS = BUCKETS + 1;

/** What a task needs in order to deal entries. There is a tray, with a file of its own, for each thread. */
export interface DealTarget {
  width: number;
  memory: Uint8Array;
  states: Int32Array;
  /** The start of the paths of the files. It is missing while everything stays in memory. */
  files?: string;
}

/** The blocks that filled up during one task. */
export interface Dealt {
  tray: number;
  /** The bucket and the offset of each block in the tray's file. Plain numbers cost the main thread least to receive. */
  written: number[];
  /** These blocks had no file to go to. */
  kept: { bucket: number; bytes: Uint8Array }[];
}

function trayOf({ width, memory, states }: DealTarget, number: number, sink?: BlockSink): Tray {
  const filled = states.subarray(number * STATE_WORDS, number * STATE_WORDS + BUCKETS);
  return new Tray(width, memory.subarray(number * TRAY_SIZE), sink, filled);
}

const lockOf = (tray: number): number => tray * STATE_WORDS + BUCKETS;

/** A task's side: it holds a free tray until it is closed. */
export class Dealer implements BlockSink {
  readonly tray: Tray;
  readonly dealt: Dealt;
  readonly #target: DealTarget;
  #file: ScratchFile | undefined;

  constructor(target: DealTarget) {
    const trays = target.states.length / STATE_WORDS;
    let number = 0;
    while (Atomics.exchange(target.states, lockOf(number), 1) === 1) number = (number + 1) % trays;
    this.tray = trayOf(target, number, this);
    this.dealt = { tray: number, written: [], kept: [] };
    this.#target = target;
  }

  close(): void {
    this.#file?.close();
    Atomics.store(this.#target.states, lockOf(this.dealt.tray), 0);
  }

  takeBlock(bucket: number, block: Uint8Array): void {
    if (block.length === 0) return;
    const { tray, written, kept } = this.dealt;
    if (this.#target.files) this.#file ??= ScratchFile.extend(this.#target.files + tray);
    if (this.#file) written.push(bucket, this.#file.append(block));
    else kept.push({ bucket, bytes: block.slice() });
  }
}

/** Lends a free tray to `produce`. */
export function dealShared(target: DealTarget, produce: (tray: Tray) => void): Dealt {
  const dealer = new Dealer(target);
  try {
    produce(dealer.tray);
    return dealer.dealt;
  } finally {
    dealer.close();
  }
}

/** The main thread's side: it only notes where the blocks went. */
export class SharedBuckets {
  readonly width: number;
  /** The parts of each bucket. They are complete after `finish`. */
  readonly parts: BucketPart[][] = Array.from({ length: BUCKETS }, () => []);
  readonly #context: Context;
  readonly #target: DealTarget;
  /** For each tray that has a file, where each bucket's blocks lie in it. */
  readonly #offsets = new Map<number, number[][]>();
  #expected = 0;

  constructor(context: Context, width: number) {
    const trays = context.workers.size;
    this.width = width;
    this.#context = context;
    this.#target = {
      width,
      memory: BatchBuffers.of(context).take(trays * TRAY_SIZE),
      states: new Int32Array(sharedBytes(4 * trays * STATE_WORDS).buffer),
    };
  }

  /** Returns the target for a task that will deal about `size` bytes at most. */
  target(size: number): DealTarget {
    this.#expected += size;
    if (this.#expected > IN_MEMORY) this.#target.files ??= join(this.#context.scratch.directory, `${randomUUID()}-`);
    return { ...this.#target };
  }

  add({ tray, written, kept }: Dealt): void {
    for (const { bucket, bytes } of kept) this.parts[bucket].push({ bytes });
    if (written.length === 0) return;
    const offsets = this.#offsets.get(tray) ?? this.#startFile(tray);
    for (let at = 0; at < written.length; at += 2) offsets[written[at]].push(written[at + 1]);
  }

  /** Call this once the last task's result has been added. */
  finish(): void {
    for (let number = 0; number < this.#context.workers.size; number++) {
      const tray = trayOf(this.#target, number);
      const offsets = this.#offsets.get(number);
      const file = offsets && ScratchFile.extend(`${this.#target.files}${number}`);
      try {
        for (const [bucket, parts] of this.parts.entries())
          parts.push(...tray.finish(bucket, offsets?.[bucket].splice(0) ?? [], file));
      } finally {
        file?.close();
      }
    }
    BatchBuffers.of(this.#context).giveBack(this.#target.memory);
  }

  /** Frees the disk before the operation ends. The system takes long over a large file, so they go side by side. */
  async remove(): Promise<void> {
    await Promise.all(
      Array.from(this.#offsets.keys(), (number) => rm(`${this.#target.files}${number}`, { force: true })),
    );
  }

  #startFile(tray: number): number[][] {
    const offsets = Array.from({ length: BUCKETS }, (): number[] => []);
    this.#offsets.set(tray, offsets);
    return offsets;
  }
}

/**
 * Returns the buckets, in order, of the entries of several finished `SharedBuckets` of one width. `depth` is 0 if they
 * were dealt by ranges, and not by their first byte.
 */
export function joinBuckets(all: readonly SharedBuckets[], depth: 0 | 1 = 1): Bucket[] {
  const { width } = all[0];
  const partsOf = (bucket: number) => all.flatMap(({ parts }) => parts[bucket]);
  return joinSmall(all[0].parts.map((_, bucket) => bucketOf(width, depth, partsOf(bucket))));
}

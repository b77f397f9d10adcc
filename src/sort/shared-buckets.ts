// Buckets that every worker deals into at once, so that no entry passes through the main thread.
import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sharedBytes } from '../binary/bytes.js';
import { BatchBuffers } from '../runtime/batch-buffers.js';
import type { Context } from '../runtime/context.js';
import { ScratchFile } from '../runtime/scratch.js';
import { BUCKETS, type Bucket, type BucketPart, bucketOf, TRAY_SIZE, Tray } from './buckets.js';

/** Until this many bytes of entries may have come, full blocks stay in memory, so that small inputs need no disk. */
const IN_MEMORY = 4 * 2 ** 20;
/** So few bytes of entries are not worth a task for each bucket. */
const ONE_BUCKET = 2 ** 20;

/** After a tray's fill levels comes the word that says whether a task is using it. */
const STATE_WORDS = BUCKETS + 1;

/** What a task needs in order to deal entries. There is a tray, with a file of its own, for each thread. */
export interface DealTarget {
  width: number;
  memory: Uint8Array;
  states: Uint32Array;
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

function trayOf({ width, memory, states }: DealTarget, number: number): Tray {
  const filled = states.subarray(number * STATE_WORDS, number * STATE_WORDS + BUCKETS);
  return new Tray(width, memory.subarray(number * TRAY_SIZE), filled);
}

/** Takes a free tray for as long as `produce` runs, and deals what it adds by the first byte. */
export function dealShared(target: DealTarget, produce: (add: (entries: Uint8Array) => void) => void): Dealt {
  const lockOf = (number: number) => number * STATE_WORDS + BUCKETS;
  const trays = target.states.length / STATE_WORDS;
  let number = 0;
  while (Atomics.exchange(target.states, lockOf(number), 1) === 1) number = (number + 1) % trays;
  const tray = trayOf(target, number);
  const dealt: Dealt = { tray: number, written: [], kept: [] };
  let file: ScratchFile | undefined;
  const takeBlock = (bucket: number) => {
    if (target.files) file ??= ScratchFile.extend(target.files + number);
    if (file) dealt.written.push(bucket, file.append(tray.block(bucket)));
    else dealt.kept.push({ bucket, bytes: tray.block(bucket).slice() });
  };
  try {
    produce((entries) => tray.deal(entries, 0, takeBlock));
    return dealt;
  } finally {
    file?.close();
    Atomics.store(target.states, lockOf(number), 0);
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
      states: new Uint32Array(sharedBytes(4 * trays * STATE_WORDS).buffer),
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

/** Returns the buckets, in order, of the entries of several finished `SharedBuckets` of one width. */
export function joinBuckets(all: readonly SharedBuckets[]): Bucket[] {
  const { width } = all[0];
  const buckets = all[0].parts.map((_, bucket) =>
    bucketOf(
      width,
      1,
      all.flatMap(({ parts }) => parts[bucket]),
    ),
  );
  const whole = bucketOf(
    width,
    0,
    buckets.flatMap(({ parts }) => parts),
  );
  return (whole.size <= ONE_BUCKET ? [whole] : buckets).filter(({ size }) => size > 0);
}

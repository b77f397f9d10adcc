import {
  closeSync,
  fdatasync,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { z } from 'zod';
import { inputChanged, stampOf } from '../../archive/sources/file.js';
import type { Source } from '../../archive/sources/source.js';
import { locate, toSnapcodecError } from '../../errors.js';
import { count } from '../../schema/options.js';

const sync = promisify(fdatasync);
/** Flushing as we go keeps the last sync short. */
const SYNC_EVERY = 64 * 2 ** 20;
/** The record is overwritten in place, in one write of this size, so that a kill cannot leave half of it. */
const RECORD_SIZE = 512;
const READS_PER_TURN = 16;

const resumeRecord = z.object({
  /** These are digests, because a URL may hold a secret: of the offer's URL, and of the host and version of the file. */
  offer: z.string(),
  origin: z.string().optional(),
  size: count.optional(),
  /** The length of the start of the file that has no gaps. */
  have: count,
  hasRanges: z.boolean(),
});
export type ResumeRecord = z.output<typeof resumeRecord>;

const recordPath = (path: string) => `${path}.json`;

/** Returns what a download into `path` had reached, unless the file or its record is missing or damaged. */
export function readResumeRecord(path: string): ResumeRecord | undefined {
  try {
    const record = resumeRecord.parse(JSON.parse(readFileSync(recordPath(path), 'utf8')));
    const { size } = statSync(path);
    return record.have <= size && size <= (record.size ?? size) ? record : undefined;
  } catch {
    return undefined;
  }
}

export function removePartialFile(path: string): void {
  for (const each of [recordPath(path), path]) rmSync(each, { force: true });
}

/**
 * An archive that is being downloaded. The verifier reads it as it grows, so the bytes that pass are the bytes on disk.
 * Nothing below `have` is ever written again.
 */
export class PartialFile implements Source {
  readonly path: string;
  readonly record: ResumeRecord;
  /** The bytes that were there before this attempt. */
  readonly resumedAt: number;
  readonly isArriving = true;
  readonly #fd: number;
  readonly #recordFd: number;
  #waiting: (() => void)[] = [];
  #failure: { error: unknown } | undefined;
  #syncing: Promise<void> = Promise.resolve();
  #unsynced = 0;
  #reads = 0;
  #stampWhenWhole: string | undefined;

  /** Goes on from `record`. With a `have` of 0, it starts a new file. */
  constructor(path: string, record: ResumeRecord) {
    this.path = path;
    this.record = record;
    this.resumedAt = record.have;
    if (record.have === 0) removePartialFile(path);
    this.#fd = this.#onDisk(() => openSync(path, record.have === 0 ? 'wx+' : 'r+'));
    try {
      this.#recordFd = this.#onDisk(() => openSync(recordPath(path), record.have === 0 ? 'wx' : 'r+'));
    } catch (error) {
      closeSync(this.#fd);
      throw error;
    }
    if (this.isWhole) this.#stampWhenWhole = stampOf(fstatSync(this.#fd));
  }

  get size(): number | undefined {
    return this.record.size;
  }

  get isWhole(): boolean {
    return this.record.have === this.record.size;
  }

  /** Whether the verifier has caught up with the download. */
  get isAwaited(): boolean {
    return this.#waiting.length > 0;
  }

  /** The state of the file when its last byte arrived. */
  get stamp(): string | undefined {
    return this.#stampWhenWhole;
  }

  write(bytes: Uint8Array, position: number): void {
    this.#onDisk(() => {
      for (let done = 0; done < bytes.length; )
        done += writeSync(this.#fd, bytes, done, bytes.length - done, position + done);
    });
    this.#unsynced += bytes.length;
    if (this.#unsynced >= SYNC_EVERY) this.flush().catch((error) => this.fail(error));
  }

  holds(bytes: Uint8Array, position: number): boolean {
    const own = Buffer.allocUnsafe(bytes.length);
    return this.#onDisk(() => readSync(this.#fd, own, 0, own.length, position)) === own.length && own.equals(bytes);
  }

  /** Notes that the first `have` bytes are all written, and lets the verifier read them. */
  advance(have: number): void {
    this.record.have = have;
    this.#onDisk(() => writeSync(this.#recordFd, JSON.stringify(this.record).padEnd(RECORD_SIZE), 0));
    if (this.isWhole) this.#stampWhenWhole ??= stampOf(fstatSync(this.#fd));
    for (const wake of this.#waiting.splice(0)) wake();
  }

  /** Makes every read throw `error`. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    for (const wake of this.#waiting.splice(0)) wake();
  }

  flush(): Promise<void> {
    this.#unsynced = 0;
    this.#syncing = this.#syncing.then(() => sync(this.#fd));
    return this.#syncing.catch((error) => Promise.reject(locate(toSnapcodecError(error), { file: this.path })));
  }

  async close(): Promise<void> {
    this.fail(inputChanged());
    await this.#syncing.catch(() => {});
    closeSync(this.#fd);
    closeSync(this.#recordFd);
  }

  async read(into: Uint8Array, position: number): Promise<number> {
    // The connections get their turn even while the verifier has plenty to read.
    if (++this.#reads % READS_PER_TURN === 0) await setImmediate();
    while (!this.#failure && !this.isWhole && position >= this.record.have) {
      await new Promise<void>((wake) => this.#waiting.push(wake));
    }
    if (this.#failure) throw this.#failure.error;
    const length = Math.min(into.length, this.record.have - position);
    return length > 0 ? this.#onDisk(() => readSync(this.#fd, into, 0, length, position)) : 0;
  }

  checkUnchanged(): void {
    if (this.#failure) throw this.#failure.error;
    if (this.#stampWhenWhole && stampOf(fstatSync(this.#fd)) !== this.#stampWhenWhole) throw inputChanged();
  }

  stopKeeping(): void {}

  #onDisk<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw locate(toSnapcodecError(error), { file: this.path });
    }
  }
}

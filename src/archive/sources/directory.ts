import { closeSync, constants, fstatSync, lstatSync, openSync, readdirSync, readSync, type Stats } from 'node:fs';
import { basename, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { locate, toSnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkLimit } from '../../runtime/limits.js';
import { isSystemFile } from '../../runtime/system-files.js';
import { type Archive, type ArchiveEntry, initialFacts } from '../archive.js';
import { inputChanged, stampOf } from './file.js';

/** The parts of a snapshot in the order that validators write them, and how many levels of each are listed. */
const PARTS = { version: 0, snapshots: Number.POSITIVE_INFINITY, accounts: 1 };

/** Puts numbers in their order, whatever the locale. */
function byLengthThenText(a: string, b: string): number {
  return a.length - b.length || (a < b ? -1 : 1);
}

/** An archive that was unpacked into a directory. Links and devices are listed as `other`, and never opened. */
export class DirectoryArchive implements Archive {
  readonly label: string;
  readonly fileName = undefined;
  readonly name = undefined;
  readonly size = undefined;
  readonly compression = 'directory';
  readonly facts = initialFacts();
  readonly #context: Context;
  readonly #buffer = new Uint8Array(2 ** 20);
  /** How each path looked when it was first seen. A directory's stamp stands for its listing. */
  readonly #stamps = new Map<string, string>();
  #done = 0;

  constructor(context: Context, path: string) {
    this.label = path;
    this.#context = context;
  }

  async *entries(): AsyncGenerator<ArchiveEntry> {
    let count = 0;
    let total = 0;
    try {
      for (const [part, depth] of Object.entries(PARTS)) {
        for (const entry of this.#walk(part, depth)) {
          checkLimit(this.#context.limits, 'entryCount', ++count);
          checkLimit(this.#context.limits, 'entrySize', entry.size, { entry: entry.path });
          this.#done = total;
          await this.#advance(0);
          yield entry;
          total += entry.size;
        }
      }
    } catch (error) {
      throw locate(toSnapcodecError(error), { file: this.label });
    }
    this.facts.unpackedSize = total;
  }

  *#walk(path: string, depth: number): Generator<ArchiveEntry> {
    const stats = this.#look(path);
    if (!stats) return;
    const type = stats.isFile() ? 'file' : stats.isDirectory() ? 'directory' : 'other';
    const body = { path, size: type === 'file' ? stats.size : 0, position: 0 };
    yield { path, rawPath: path, type, size: body.size, sparse: false, chunks: () => this.#read(body) };
    if (type === 'directory' && depth > 0 && !isSystemFile(basename(path))) {
      const names = readdirSync(join(this.label, path)).sort(byLengthThenText);
      for (const name of names) yield* this.#walk(`${path}/${name}`, depth - 1);
    }
    this.#look(path);
  }

  async *#read(body: { path: string; size: number; position: number }): AsyncGenerator<Uint8Array> {
    let fd: number | undefined;
    try {
      while (body.position < body.size) {
        // The flags hold even if a link or a FIFO has taken the file's place since it was listed.
        fd ??= openSync(join(this.label, body.path), constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
        const count = readSync(fd, this.#buffer, 0, this.#buffer.length, body.position);
        this.#compare(body.path, fstatSync(fd));
        if (count === 0) throw inputChanged();
        body.position += count;
        await this.#advance(count);
        yield this.#buffer.subarray(0, count);
      }
    } catch (error) {
      const vanished = (error as NodeJS.ErrnoException).code === 'ENOENT';
      throw locate(vanished ? inputChanged() : toSnapcodecError(error), { file: this.label, entry: body.path });
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }

  #look(path: string): Stats | undefined {
    const stats = lstatSync(join(this.label, path), { throwIfNoEntry: false });
    this.#compare(path, stats);
    return stats;
  }

  #compare(path: string, stats: Stats | undefined): void {
    const stamp = stats ? stampOf(stats) : 'missing';
    const first = this.#stamps.get(path);
    if (first === undefined) this.#stamps.set(path, stamp);
    else if (first !== stamp) throw locate(inputChanged(), { entry: path });
  }

  async #advance(count: number): Promise<void> {
    this.#done += count;
    this.#context.progress(this.#done, this.facts.unpackedSize || undefined);
    await setImmediate();
    this.#context.throwIfAborted();
  }
}

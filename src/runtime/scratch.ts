import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, mkdirSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { SnapcodecError } from '../errors.js';
import { makeWorkDirectory, removeLeftovers } from './leftovers.js';

function onScratch<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const reason = `cannot use the scratch directory: ${(error as Error).message}. Name one with more room with --scratch DIR`;
    throw new SnapcodecError('SCRATCH', reason, { file: path }, { cause: error });
  }
}

/** A file that grows at its end and is read anywhere. Calls block: they go to the page cache, and workers use them too. */
export class ScratchFile {
  readonly path: string;
  size = 0;
  #fd: number | undefined;

  private constructor(path: string, flags: string) {
    this.path = path;
    this.#fd = onScratch(path, () => openSync(path, flags));
  }

  static create(directory: string): ScratchFile {
    return new ScratchFile(join(directory, randomUUID()), 'wx+');
  }

  /** Opens a file that threads append to in turn, and creates it if it is not there. */
  static extend(path: string): ScratchFile {
    const file = new ScratchFile(path, 'a');
    file.size = fstatSync(file.#fd as number).size;
    return file;
  }

  /** Opens, for reading, a file that another thread wrote. */
  static open(path: string): ScratchFile {
    return new ScratchFile(path, 'r');
  }

  /** Returns the offset at which the bytes now lie. */
  append(bytes: Uint8Array): number {
    const start = this.size;
    onScratch(this.path, () => {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.#fd as number, bytes, done, Math.min(bytes.length - done, 2 ** 30), start + done);
      }
    });
    this.size += bytes.length;
    return start;
  }

  /** Fills `into` from `offset`. */
  read(into: Uint8Array, offset: number): void {
    onScratch(this.path, () => {
      for (let done = 0; done < into.length; ) {
        const count = readSync(this.#fd as number, into, done, Math.min(into.length - done, 2 ** 30), offset + done);
        if (count === 0) throw new Error('a scratch file is shorter than what was written to it');
        done += count;
      }
    });
  }

  get isOpen(): boolean {
    return this.#fd !== undefined;
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }

  remove(): void {
    this.close();
    rmSync(this.path, { force: true });
  }
}

/** The scratch directories that exist. A process can end while an operation is open, as when its iterator is dropped. */
const inUse = new Set<Scratch>();

function removeAll(): void {
  for (const scratch of inUse) scratch.remove();
}

/** One operation's scratch directory. It is made on first use: small archives never touch the disk. */
export class Scratch {
  readonly parent: string;
  #directory: string | undefined;
  #files: ScratchFile[] = [];

  constructor(parent: string) {
    this.parent = parent;
    removeLeftovers(parent);
  }

  get directory(): string {
    this.#directory ??= onScratch(this.parent, () => {
      mkdirSync(this.parent, { recursive: true });
      const directory = makeWorkDirectory(this.parent);
      if (inUse.add(this).size === 1) process.on('exit', removeAll);
      return directory;
    });
    return this.#directory;
  }

  /** A new file, closed and removed with the directory at the latest. */
  file(): ScratchFile {
    const file = ScratchFile.create(this.directory);
    this.#files = [...this.#files.filter((other) => other.isOpen), file];
    return file;
  }

  remove(): void {
    for (const file of this.#files.splice(0)) file.close();
    if (this.#directory) rmSync(this.#directory, { recursive: true, force: true });
    this.#directory = undefined;
    if (inUse.delete(this) && inUse.size === 0) process.off('exit', removeAll);
  }
}

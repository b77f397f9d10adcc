import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { type ErrorPlace, locate, SnapcodecError, toSnapcodecError } from '../errors.js';

export function badStore(reason: string, place: ErrorPlace): SnapcodecError {
  const advice = 'the store is damaged, so delete it and then restore its archives again';
  return new SnapcodecError('BAD_STORE', `${advice}: ${reason}`, place);
}

/** A store's files are kept open, so that they stay readable when a newer incremental replaces their layer. */
export class StoreFile {
  readonly path: string;
  readonly size: number;
  #fd: number | undefined;

  constructor(path: string) {
    this.path = path;
    try {
      this.#fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      const isMissing = ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
      throw isMissing ? this.fault('a file is missing') : locate(toSnapcodecError(error), { file: path });
    }
    const stats = fstatSync(this.#fd);
    this.size = stats.size;
    if (stats.isFile()) return;
    this.close();
    throw this.fault('this is not a regular file');
  }

  fault(reason: string, place: ErrorPlace = {}): SnapcodecError {
    return badStore(reason, { file: this.path, ...place });
  }

  /** Fills `into` from `offset`, and returns it. */
  read(into: Uint8Array, offset: number): Uint8Array {
    if (this.#fd === undefined) throw new SnapcodecError('USAGE', 'the store has been closed');
    try {
      for (let done = 0; done < into.length; ) {
        const count = readSync(this.#fd, into, done, Math.min(into.length - done, 2 ** 30), offset + done);
        if (count === 0) throw this.fault('a file is cut short', { offset: offset + done });
        done += count;
      }
    } catch (error) {
      throw locate(toSnapcodecError(error), { file: this.path });
    }
    return into;
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }
}

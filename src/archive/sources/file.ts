import { fstatSync, readSync, type Stats } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { SnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import type { Source } from './source.js';

/** A long stretch that unpacks to nothing, such as stray bytes or skippable frames, must not be deaf to a signal. */
const READS_PER_TURN = 64;

/**
 * Differs once a file has been written to or replaced. The status change time is left out: deleting, renaming or linking
 * a file sets it, as a running validator does to its archives, and leaves the bytes as they are.
 */
export function stampOf({ ino, size, mtimeMs }: Stats): string {
  return [ino, size, mtimeMs].join();
}

export function inputChanged(): SnapcodecError {
  return new SnapcodecError('INPUT_CHANGED', 'the input changed while it was being read');
}

/** A regular file, held open so that every pass reads the same one. Reads block: the kernel reads ahead for us. */
export function fileSource(context: Context, fd: number, stats: Stats): Source {
  const stamp = stampOf(stats);
  let reads = 0;
  return {
    size: stats.size,
    async read(into, position) {
      if (++reads % READS_PER_TURN === 0) await setImmediate();
      context.throwIfAborted();
      return readSync(fd, into, 0, into.length, position);
    },
    checkUnchanged() {
      if (stampOf(fstatSync(fd)) !== stamp) throw inputChanged();
    },
    stopKeeping() {},
  };
}

import { fstatSync, readSync, type Stats } from 'node:fs';
import { SnapcodecError } from '../../errors.js';
import type { Source } from './source.js';

/** Differs once a file has been written to or replaced. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return [ino, size, mtimeMs, ctimeMs].join();
}

export function inputChanged(): SnapcodecError {
  return new SnapcodecError('INPUT_CHANGED', 'the input changed while it was being read');
}

/** A regular file, held open so that every pass reads the same one. Reads block: the kernel reads ahead for us. */
export function fileSource(fd: number, stats: Stats): Source {
  const stamp = stampOf(stats);
  return {
    size: stats.size,
    read: (into, position) => readSync(fd, into, 0, into.length, position),
    descriptor: () => fd,
    checkUnchanged() {
      if (stampOf(fstatSync(fd)) !== stamp) throw inputChanged();
    },
    stopKeeping() {},
  };
}

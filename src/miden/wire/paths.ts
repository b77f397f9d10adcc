import { transform, vec } from '../../binary/combinators.js';
import { u8, u64 } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { sameWord, type Word } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import type { MerklePath } from '../model.js';
import { atMost, present, word } from './primitives.js';

const depth = atMost(u8, 64, 'a path is too long');

export const plainPath: Wire<MerklePath> = vec(present(word), depth);

/** A mask marks the siblings that a path leaves out. The leaf's own sibling has the highest bit. */
export function maskOf(path: MerklePath): bigint {
  return path.reduce((mask, sibling) => (mask << 1n) | (sibling ? 0n : 1n), 0n);
}

export function pathFromMask(mask: bigint, length: number, nextSibling: () => Word): MerklePath {
  return Array.from({ length }, (_, height) => ((mask >> BigInt(length - 1 - height)) & 1n ? null : nextSibling()));
}

export const sparsePath: Wire<MerklePath> = {
  minSize: depth.minSize + u64.minSize,
  read(cursor) {
    const length = depth.read(cursor);
    const mask = atMost(u64, 2n ** BigInt(length) - 1n, 'the mask of a path is longer than the path').read(cursor);
    return pathFromMask(mask, length, () => word.read(cursor));
  },
  write(writer, path) {
    depth.write(writer, path.length);
    u64.write(writer, maskOf(path));
    for (const sibling of path) if (sibling) word.write(writer, sibling);
  },
};

export function fillPath(hasher: Hasher, path: MerklePath): Word[] {
  return path.map((sibling, height) => sibling ?? hasher.emptyRoot(height));
}

/** Reads the same bytes as a path that has every sibling. */
export function filledPath(hasher: Hasher, wire: Wire<MerklePath>): Wire<Word[]> {
  const isLeftOut = (sibling: Word, height: number) =>
    wire === sparsePath && sameWord(sibling, hasher.emptyRoot(height));
  return transform(
    wire,
    (path) => fillPath(hasher, path),
    (path) => path.map((sibling, height) => (isLeftOut(sibling, height) ? null : sibling)),
  );
}

import { SnapcodecError } from '../../errors.js';
import { checkFelt, type Word, ZERO_WORD } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { climb, nodesInMemory, pathOf } from './climb.js';
import { NodeIndex } from './node-index.js';

/** A sparse Merkle tree of fixed depth whose leaves are the words themselves. A missing leaf is the zero word. */
export class SimpleSmt {
  /** The hash function of the tree. */
  readonly hasher: Hasher;
  /** The number of levels below the root. */
  readonly depth: number;
  readonly #nodes = nodesInMemory();
  #root: Word;

  constructor(hasher: Hasher, depth: number, leaves: Iterable<readonly [bigint, Word]> = []) {
    if (!Number.isInteger(depth) || depth < 1 || depth > 64) {
      throw new SnapcodecError('USAGE', 'no such depth', { expected: '1 to 64', found: `${depth}` });
    }
    this.hasher = hasher;
    this.depth = depth;
    const level = new Map<bigint, Word>();
    for (const [position, leaf] of leaves) {
      if (level.has(position)) throw new SnapcodecError('USAGE', `two leaves have position ${position}`);
      level.set(position, leaf);
    }
    this.#root = climb(hasher, depth, level, this.#nodes);
  }

  /** Returns a leaf, or the zero word if it is missing. */
  get root(): Word {
    return this.#root;
  }

  get(position: bigint): Word {
    return this.#nodes.get(new NodeIndex(this.depth, position)) ?? ZERO_WORD;
  }

  /** Replaces a leaf. */
  set(position: bigint, leaf: Word): void {
    leaf.forEach(checkFelt);
    this.#root = climb(this.hasher, this.depth, new Map([[position, leaf]]), this.#nodes);
  }

  /** Returns the leaf's path, for `rootFromPath`. */
  open(position: bigint): Word[] {
    return pathOf(this.hasher, new NodeIndex(this.depth, position), this.#nodes);
  }
}

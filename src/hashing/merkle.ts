import { copyOf } from '../binary/bytes.js';
import { HASH_SIZE, sha256, sha256Into } from './digest.js';

const FAN_OUT = 16;
const GROUP_SIZE = FAN_OUT * HASH_SIZE;

/** The hashes of one level that do not yet have a parent. They lie from `start` to `end` of their group. */
interface Level {
  readonly group: Uint8Array;
  start: number;
  end: number;
}

/** Neighbouring nodes of one level. Leaves have the height 0. */
export interface MerkleNodes {
  height: number;
  hashes: Uint8Array;
}

/** The root of the accounts hash: SHA-256 with a fan-out of 16. It holds one group for each level. */
export class MerkleBuilder {
  readonly #firstLeaf: number;
  readonly #levels: Level[] = [];
  /** These nodes complete groups that begin before the first leaf. */
  readonly #orphans: MerkleNodes[] = [];

  /** A builder that starts after leaf 0 has no root. It reduces its stretch of the tree to a few `nodes`. */
  constructor(firstLeaf = 0) {
    this.#firstLeaf = firstLeaf;
  }

  /** Takes the next leaves, which are 32 bytes each, or the next nodes of another builder. */
  add(hashes: Uint8Array, height = 0): void {
    for (let at = 0; at < hashes.length; ) {
      const level = this.#level(height);
      const some = hashes.subarray(at, at + GROUP_SIZE - level.end);
      at += some.length;
      if (some.length === GROUP_SIZE) {
        this.#addParent(some, height + 1);
        continue;
      }
      level.group.set(some, level.end);
      level.end += some.length;
      this.#closeIfFull(level, height);
    }
  }

  /** Returns, from left to right, the nodes that stand for all the leaves so far. */
  nodes(): MerkleNodes[] {
    const open = this.#levels.map(({ group, start, end }, height) => ({ height, hashes: group.slice(start, end) }));
    return [...this.#orphans, ...open.reverse()];
  }

  finish(): Uint8Array {
    let root: Uint8Array = new Uint8Array(0);
    for (const [height, { group, end }] of this.#levels.entries()) {
      // A full tree is its top node. Only a single leaf is hashed although it is alone.
      const isTop = height > 0 && height === this.#levels.length - 1;
      if (isTop && end === HASH_SIZE && root.length === 0) return copyOf(group.subarray(0, end));
      if (end + root.length > 0) root = sha256(group.subarray(0, end), root);
    }
    return root.length > 0 ? root : sha256();
  }

  #level(height: number): Level {
    for (let next = this.#levels.length; next <= height; next++) {
      const start = (Math.ceil(this.#firstLeaf / FAN_OUT ** next) % FAN_OUT) * HASH_SIZE;
      this.#levels.push({ group: new Uint8Array(GROUP_SIZE), start, end: start });
    }
    return this.#levels[height];
  }

  #addParent(children: Uint8Array, height: number): void {
    const level = this.#level(height);
    sha256Into(children, level.group, level.end);
    level.end += HASH_SIZE;
    this.#closeIfFull(level, height);
  }

  #closeIfFull(level: Level, height: number): void {
    if (level.end < GROUP_SIZE) return;
    if (level.start === 0) this.#addParent(level.group, height + 1);
    else this.#orphans.push({ height, hashes: level.group.slice(level.start) });
    level.start = level.end = 0;
  }
}

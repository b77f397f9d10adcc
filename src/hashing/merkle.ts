import { HASH_SIZE, sha256, sha256Into } from './digest.js';

const GROUP_SIZE = 16 * HASH_SIZE;

/** The hashes of one level that do not yet have a parent. */
interface Level {
  readonly group: Uint8Array;
  size: number;
}

/** The root of the accounts hash: SHA-256 with a fan-out of 16. It holds one group for each level. */
export class MerkleBuilder {
  readonly #levels: Level[] = [newLevel()];

  /** Takes the next leaves, which are 32 bytes each. */
  add(leaves: Uint8Array): void {
    const level = this.#levels[0];
    for (let at = 0; at < leaves.length; ) {
      if (level.size === GROUP_SIZE) this.#closeGroup(0);
      const some = leaves.subarray(at, at + GROUP_SIZE - level.size);
      level.group.set(some, level.size);
      level.size += some.length;
      at += some.length;
    }
  }

  /** A group is closed only when a leaf follows it, so the last of every level is still open here. */
  finish(): Uint8Array {
    let carried: Uint8Array = new Uint8Array(0);
    for (const { group, size } of this.#levels) carried = sha256(group.subarray(0, size), carried);
    return carried;
  }

  #closeGroup(height: number): void {
    const level = this.#levels[height];
    this.#levels[height + 1] ??= newLevel();
    const parent = this.#levels[height + 1];
    sha256Into(level.group, parent.group, parent.size);
    parent.size += HASH_SIZE;
    level.size = 0;
    // More leaves follow, so a full group above the leaves is not the last of its level.
    if (parent.size === GROUP_SIZE) this.#closeGroup(height + 1);
  }
}

function newLevel(): Level {
  return { group: new Uint8Array(GROUP_SIZE), size: 0 };
}

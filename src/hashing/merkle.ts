import { HASH_SIZE, sha256, sha256Into } from './digest.js';
import { type Region, regionOf } from './region.js';

const GROUP_SIZE = 16 * HASH_SIZE;

/** The hashes of one level that do not yet have a parent. */
interface Level {
  readonly group: Region;
  size: number;
}

/** The root of the accounts hash: SHA-256 with a fan-out of 16. It holds one group for each level. */
export class MerkleBuilder {
  private readonly levels: Level[] = [newLevel()];

  /** Takes the 32 bytes at `at` as the next leaf. */
  add(bytes: Uint8Array, at: number): void {
    const leaves = this.levels[0];
    if (leaves.size === GROUP_SIZE) this.closeGroup(0);
    const { size } = leaves;
    const { view } = leaves.group;
    for (let done = 0; done < HASH_SIZE; done += 4) {
      const from = at + done;
      view.setInt32(
        size + done,
        bytes[from] | (bytes[from + 1] << 8) | (bytes[from + 2] << 16) | (bytes[from + 3] << 24),
        true,
      );
    }
    leaves.size = size + HASH_SIZE;
  }

  /** A group is closed only when a leaf follows it, so the last of every level is still open here. */
  finish(): Uint8Array {
    let carried: Uint8Array = new Uint8Array(0);
    for (const { group, size } of this.levels) carried = sha256(group.bytes.subarray(0, size), carried);
    return carried;
  }

  private closeGroup(height: number): void {
    const level = this.levels[height];
    this.levels[height + 1] ??= newLevel();
    const parent = this.levels[height + 1];
    sha256Into(level.group.bytes, parent.group.bytes, parent.size);
    parent.size += HASH_SIZE;
    level.size = 0;
    // More leaves follow, so a full group above the leaves is not the last of its level.
    if (parent.size === GROUP_SIZE) this.closeGroup(height + 1);
  }
}

function newLevel(): Level {
  return { group: regionOf(new Uint8Array(GROUP_SIZE)), size: 0 };
}

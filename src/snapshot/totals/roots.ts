import { MerkleBuilder } from '../../hashing/merkle.js';
import { ADDED, REPLACED } from './groups.js';
import { IN_SNAPSHOT_SLOT, IS_TOMBSTONE, LEAF_FLAGS, LEAF_HASH, LEAF_SIZE } from './leaves.js';

export interface Roots {
  /** For each part: over the live accounts of its state, and over the records of its snapshot slot. */
  accounts: Uint8Array[];
  delta: Uint8Array[];
  /** Over the incremental's own records. */
  incremental: Uint8Array;
  incrementalLeaves: number;
}

const ZERO_LEAF = new Uint8Array(32);

/** Builds every tree in one reading of the leaves, which come in pubkey order. */
export async function merkleRoots(leaves: AsyncIterable<Uint8Array>, parts: number): Promise<Roots> {
  const accounts = Array.from({ length: parts }, () => new MerkleBuilder());
  const delta = Array.from({ length: parts }, () => new MerkleBuilder());
  const incremental = new MerkleBuilder();
  let incrementalLeaves = 0;
  const addChunk = (chunk: Uint8Array): void => {
    for (let at = 0; at < chunk.length; at += LEAF_SIZE) {
      const flags = chunk[at + LEAF_FLAGS];
      const group = flags & 3;
      const isLive = !(flags & IS_TOMBSTONE);
      if (isLive && group !== ADDED) accounts[0].add(chunk, at + LEAF_HASH);
      if (isLive && group !== REPLACED && parts === 2) accounts[1].add(chunk, at + LEAF_HASH);
      // A tombstone is the hash of its pubkey in this tree, and zeros in the next.
      if (group === ADDED) {
        incremental.add(chunk, at + LEAF_HASH);
        incrementalLeaves++;
      }
      if (flags & IN_SNAPSHOT_SLOT)
        delta[group === ADDED ? 1 : 0].add(isLive ? chunk : ZERO_LEAF, isLive ? at + LEAF_HASH : 0);
    }
  };
  for await (const chunk of leaves) addChunk(chunk);
  const finish = (tree: MerkleBuilder) => tree.finish();
  return {
    accounts: accounts.map(finish),
    delta: delta.map(finish),
    incremental: incremental.finish(),
    incrementalLeaves,
  };
}

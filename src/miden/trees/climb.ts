// Every tree, path and witness uses this one walk from the leaves to the root.
import { sameWord, type Word } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { NodeIndex } from './node-index.js';

/** Gives access to the hashes of a tree's nodes. The root of an empty subtree is undefined. */
export interface Nodes {
  get(index: NodeIndex): Word | undefined;
  set?(index: NodeIndex, hash: Word | undefined): void;
}

export const NO_NODES: Nodes = { get: () => undefined };

export function nodesInMemory(): Required<Nodes> {
  const hashes = new Map<string, Word>();
  return {
    get: (index) => hashes.get(`${index}`),
    set(index, hash) {
      if (hash) hashes.set(`${index}`, hash);
      else hashes.delete(`${index}`);
    },
  };
}

/**
 * Computes the root of a tree of `depth` levels once the `changed` nodes, by position, are put in at depth `from`.
 * Each node above them is hashed once, and passed to `nodes.set`. With no change, the tree is taken to be empty.
 */
export function climb(hasher: Hasher, depth: number, changed: Map<bigint, Word>, nodes: Nodes, from = depth): Word {
  let level = changed;
  for (let at = from; at > 0; at--) {
    const empty = hasher.emptyRoot(depth - at);
    const above = new Map<bigint, Word>();
    for (const [position, hash] of level) {
      nodes.set?.(new NodeIndex(at, position), sameWord(hash, empty) ? undefined : hash);
      if (above.has(position >> 1n)) continue;
      const sibling = level.get(position ^ 1n) ?? nodes.get(new NodeIndex(at, position ^ 1n)) ?? empty;
      above.set(position >> 1n, position & 1n ? hasher.merge(sibling, hash) : hasher.merge(hash, sibling));
    }
    level = above;
  }
  return level.get(0n) ?? hasher.emptyRoot(depth);
}

/** Returns the siblings on the way from a leaf to the root. */
export function pathOf(hasher: Hasher, leaf: NodeIndex, nodes: Nodes): Word[] {
  return Array.from(
    { length: leaf.depth },
    (_, height) => nodes.get(leaf.ancestor(leaf.depth - height).sibling()) ?? hasher.emptyRoot(height),
  );
}

/** Computes the root to which a leaf and its siblings, listed from the leaf upwards, lead. */
export function rootFromPath(hasher: Hasher, leaf: Word, position: bigint, path: readonly Word[]): Word {
  const { depth } = new NodeIndex(path.length, position);
  return climb(hasher, depth, new Map([[position, leaf]]), { get: (index) => path[depth - index.depth] });
}

import type { SmtLeaf } from './leaf.js';
import type { NodeIndex } from './node-index.js';
import type { Subtree } from './subtree.js';

/** Where an Smt keeps its leaves, and its subtrees, which are rooted at depths 24, 32, 40, 48 and 56. */
export interface SmtStorage {
  /** Returns the leaf with this index, if it has entries. */
  getLeaf(index: bigint): SmtLeaf | undefined;
  /** Stores a leaf, or removes it if it has no entries. */
  setLeaf(leaf: SmtLeaf): void;
  /** Lists all stored leaves, in any order. */
  leaves(): Iterable<SmtLeaf>;
  /** Returns the subtree below this node, if it is not empty. */
  getSubtree(root: NodeIndex): Subtree | undefined;
  /** Stores a subtree, or removes it if it is empty. */
  setSubtree(subtree: Subtree): void;
  /** Lists all stored subtrees, in any order. */
  subtrees(): Iterable<Subtree>;
}

/** Keeps a tree in memory. An `Smt` uses it unless it is given another storage. */
export class MemoryStorage implements SmtStorage {
  readonly #leaves = new Map<bigint, SmtLeaf>();
  readonly #subtrees = new Map<string, Subtree>();

  getLeaf(index: bigint): SmtLeaf | undefined {
    return this.#leaves.get(index);
  }

  setLeaf(leaf: SmtLeaf): void {
    if (leaf.entries.length > 0) this.#leaves.set(leaf.index, leaf);
    else this.#leaves.delete(leaf.index);
  }

  leaves(): Iterable<SmtLeaf> {
    return this.#leaves.values();
  }

  getSubtree(root: NodeIndex): Subtree | undefined {
    return this.#subtrees.get(`${root}`);
  }

  setSubtree(subtree: Subtree): void {
    if (subtree.isEmpty) this.#subtrees.delete(`${subtree.root}`);
    else this.#subtrees.set(`${subtree.root}`, subtree);
  }

  subtrees(): Iterable<Subtree> {
    return this.#subtrees.values();
  }
}

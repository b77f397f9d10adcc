import type { SmtLeaf } from './leaf.js';
import type { NodeIndex } from './node-index.js';
import type { Subtree } from './subtree.js';

/** Where an Smt keeps its leaves, and its subtrees, which are rooted at depths 24, 32, 40, 48 and 56. */
export interface SmtStorage {
  getLeaf(index: bigint): SmtLeaf | undefined;
  /** A leaf without entries is to be removed. */
  setLeaf(leaf: SmtLeaf): void;
  leaves(): Iterable<SmtLeaf>;
  getSubtree(root: NodeIndex): Subtree | undefined;
  /** An empty subtree is to be removed. */
  setSubtree(subtree: Subtree): void;
  subtrees(): Iterable<Subtree>;
}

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

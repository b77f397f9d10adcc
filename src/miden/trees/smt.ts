import { decode, encode } from '../../binary/wire.js';
import { SnapcodecError } from '../../errors.js';
import { checkFelt, compareFelts, liveEntries, uniqueByKey, type Word, type WordEntry } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { checked, list, wordEntry } from '../wire/primitives.js';
import { climb, type Nodes, nodesInMemory, pathOf } from './climb.js';
import { changedLeaves, hashLeaves, leafObjection, SMT_DEPTH, type SmtLeaf, valueIn } from './leaf.js';
import { NodeIndex } from './node-index.js';
import { MemoryStorage, type SmtStorage } from './storage.js';
import { SUBTREE_LEVELS, Subtree } from './subtree.js';
import { type SmtProof, type SmtWitness, siblingsOf } from './witness.js';

/** Like upstream, we keep the levels down to here in memory, and rebuild them when a storage is opened. */
const TOP_DEPTH = 24;

const entriesWire = checked(list(wordEntry), (entries) =>
  uniqueByKey(entries, ({ key }) => key).length < entries.length ? { reason: 'a key is repeated' } : undefined,
);

/** Miden's sparse Merkle tree from words to words, of depth 64. A key's last felt is the index of its leaf. */
export class Smt {
  /** The hash function of the tree. */
  readonly hasher: Hasher;
  /** Where the leaves and the lower levels are kept. */
  readonly storage: SmtStorage;
  readonly #top = nodesInMemory();
  #root: Word;

  /** Opens the tree that `storage` holds. Its subtrees are trusted to match its leaves. */
  constructor(hasher: Hasher, storage: SmtStorage = new MemoryStorage()) {
    this.hasher = hasher;
    this.storage = storage;
    const empty = hasher.emptyRoot(SMT_DEPTH - TOP_DEPTH - 1);
    const level = new Map<bigint, Word>();
    for (const subtree of storage.subtrees()) {
      if (subtree.root.depth !== TOP_DEPTH) continue;
      const [left, right] = [subtree.root.leftChild(), subtree.root.rightChild()].map((at) => subtree.get(at) ?? empty);
      level.set(subtree.root.position, hasher.merge(left, right));
    }
    this.#root = climb(hasher, SMT_DEPTH, level, this.#top, TOP_DEPTH);
  }

  /** Builds a tree in memory. */
  static fromEntries(hasher: Hasher, entries: Iterable<WordEntry>): Smt {
    const tree = new Smt(hasher);
    tree.update(entries);
    return tree;
  }

  /** Reads Miden's serialized `Smt`. */
  static fromBytes(hasher: Hasher, bytes: Uint8Array): Smt {
    return Smt.fromEntries(hasher, decode(entriesWire, bytes));
  }

  /** Serializes the entries as Miden does. */
  toBytes(): Uint8Array {
    return encode(entriesWire, this.entries());
  }

  /** Returns the value of a key, or the zero word if the key is absent. */
  get root(): Word {
    return this.#root;
  }

  /** Returns all entries in the order of their keys. */
  entries(): WordEntry[] {
    return liveEntries([...this.storage.leaves()].flatMap((leaf) => leaf.entries));
  }

  /** The zero word if the key is absent. */
  get(key: Word): Word {
    return valueIn(this.#leaf(key[3]), key);
  }

  /** Writes one entry. The zero word removes the key. */
  set(key: Word, value: Word): void {
    this.update([{ key, value }]);
  }

  /** Makes many writes at once, and hashes each node only once. Nothing changes if one of them is refused. */
  update(writes: Iterable<WordEntry>): void {
    const leaves = changedLeaves(writes, (index) => this.#leaf(checkFelt(index)).entries);
    if (leaves.length === 0) return;
    const objection = leaves.map(leafObjection).find(Boolean);
    if (objection) throw new SnapcodecError('LIMIT_EXCEEDED', objection.reason);
    const subtrees = new Map<string, Subtree>();
    this.#root = climb(this.hasher, SMT_DEPTH, hashLeaves(this.hasher, leaves), this.#nodes(subtrees));
    for (const leaf of leaves) this.storage.setLeaf(leaf);
    for (const subtree of subtrees.values()) this.storage.setSubtree(subtree);
  }

  /** Returns a proof of what the key holds, for `verifySmtProof`. */
  open(key: Word): SmtProof {
    return { path: pathOf(this.hasher, new NodeIndex(SMT_DEPTH, key[3]), this.#nodes()), leaf: this.#leaf(key[3]) };
  }

  /** Returns the smallest witness for these keys, whether they are present or not. */
  witness(keys: Iterable<Word>): SmtWitness {
    const indexes = [...new Set(Array.from(keys, (key) => key[3]))].sort(compareFelts);
    const leaves = indexes.map((index) => this.#leaf(index));
    const stored = this.#nodes();
    const nodes = siblingsOf(leaves).flatMap((index) => {
      const hash = stored.get(index);
      return hash ? [{ index, hash }] : [];
    });
    return { leaves, nodes };
  }

  #leaf(index: bigint): SmtLeaf {
    return { index, entries: [...(this.storage.getLeaf(index)?.entries ?? [])] };
  }

  /** Gives access to all nodes. Each subtree is fetched once, into `fetched`. */
  #nodes(fetched = new Map<string, Subtree>()): Nodes {
    const holderOf = (index: NodeIndex): Required<Nodes> => {
      if (index.depth <= TOP_DEPTH) return this.#top;
      const root = index.ancestor(index.depth - 1 - ((index.depth - 1) % SUBTREE_LEVELS));
      const subtree = fetched.get(`${root}`) ?? this.storage.getSubtree(root) ?? new Subtree(root);
      fetched.set(`${root}`, subtree);
      return subtree;
    };
    return { get: (index) => holderOf(index).get(index), set: (index, hash) => holderOf(index).set(index, hash) };
  }
}

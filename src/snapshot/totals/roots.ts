// The Merkle trees: workers pick each tree's leaves from the index and hash them, and the main thread joins their nodes.
import { FORM_NAMES, type FormName, type FormsSeen, formAt, noteForm } from '../../bank/hash-forms.js';
import { toBase58 } from '../../binary/base58.js';
import { copyKey, viewOf } from '../../binary/bytes.js';
import { blake3, HASH_SIZE } from '../../hashing/digest.js';
import { MerkleBuilder, type MerkleNodes } from '../../hashing/merkle.js';
import { KEY_SIZE } from '../../records/layout.js';
import type { WorkerPool } from '../../runtime/pool.js';
import { drain, type Spill, type SpillHandle, sizeOf } from '../../runtime/spill.js';
import type { Task } from '../../runtime/task.js';
import type { Bucket } from '../../sort/buckets.js';
import { spillBeside } from '../../sort/sort-bucket.js';
import { offsetAt, storageAt } from '../dedupe/index-entry.js';
import type { DuplicateRules } from '../dedupe/latest-record.js';
import { EntryBlock } from '../entry-block.js';
import { LATEST } from '../scan/batch.js';
import { HASH_MISSING, HASH_WRONG, NO_LEAF } from './leaves.js';
import type { LeafRequest } from './request.js';
import { isTombstone, leafStateOf } from './totals-entry.js';

// Each part has a tree of the live accounts of its state, and one of the records of its snapshot slot.
const ACCOUNTS = 0;
const DELTA = 2;
/** This tree holds the incremental's own records. */
const INCREMENTAL = 4;
const TREES = 5;

const ZERO_LEAF = viewOf(new Uint8Array(HASH_SIZE));

/** What was learned about the stored hashes of the records that are leaves. */
export interface StoredHashes {
  forms: FormsSeen;
  /** How many live records have none. */
  missing: number;
  /** How many records have one that is not their hash in any form. */
  wrong: number;
  firstWrong?: { pubkey: string; storage: number; offset: number };
}

export interface BucketLeaves {
  trees: SpillHandle[];
  storedHashes: StoredHashes;
}

function addWrong(total: StoredHashes, count: number, first: StoredHashes['firstWrong']): void {
  const known = total.firstWrong;
  total.wrong += count;
  if (first && (!known || (first.storage - known.storage || first.offset - known.offset) < 0)) total.firstWrong = first;
}

/** Sorts the leaves of one bucket into their trees. */
export class LeafPicker {
  readonly #request: LeafRequest;
  readonly #rules: DuplicateRules;
  readonly #leafAt: number;
  readonly #outputs: Spill[];
  readonly #trees: EntryBlock[];
  readonly #storedHashes: StoredHashes = { forms: {}, missing: 0, wrong: 0 };
  /** For each storage, a bit for each leaf state that has been noted, and in the lowest whether it is of a snapshot slot. */
  readonly #seen: Uint8Array;

  constructor(bucket: Bucket, request: LeafRequest, rules: DuplicateRules, leafAt: number) {
    this.#request = request;
    this.#rules = rules;
    this.#leafAt = leafAt;
    this.#outputs = Array.from({ length: TREES }, () => spillBeside(bucket));
    this.#trees = this.#outputs.map((output) => new EntryBlock(HASH_SIZE, (leaves) => output.append(leaves)));
    this.#seen = new Uint8Array(rules.slots.length);
  }

  /** Takes a record that is the latest, or that only the incremental supersedes. */
  add(entries: DataView, at: number, tag: number): void {
    const state = leafStateOf(entries, at);
    if (state === NO_LEAF) return;
    const storage = storageAt(entries, at);
    const part = this.#rules.parts[storage];
    const isLive = !isTombstone(entries, at);
    const leaf = at + this.#leafAt;
    if (this.#seen[storage] === 0 && this.#rules.slots[storage] === this.#request.slots[part]) this.#seen[storage] = 1;
    if (isLive || state === HASH_WRONG) this.#noteState(entries, at, state);
    if (isLive && part === 0) this.#addLeaf(ACCOUNTS, entries, leaf);
    if (isLive && tag === LATEST && this.#request.slots.length === 2) this.#addLeaf(ACCOUNTS + 1, entries, leaf);
    // A tombstone is zeros in a delta hash, and the hash of its pubkey in an incremental's.
    if (this.#seen[storage] & 1) this.#addLeaf(DELTA + part, isLive ? entries : ZERO_LEAF, isLive ? leaf : 0);
    if (part === 1)
      this.#addLeaf(INCREMENTAL, isLive ? entries : viewOf(blake3(pubkeyOf(entries, at))), isLive ? leaf : 0);
  }

  finish(): BucketLeaves {
    for (const tree of this.#trees) tree.flush();
    return { trees: this.#outputs.map((output) => output.handOver()), storedHashes: this.#storedHashes };
  }

  #addLeaf(tree: number, from: DataView, at: number): void {
    const block = this.#trees[tree];
    copyKey(from, at, block.view, block.next());
  }

  #noteState(entries: DataView, at: number, state: number): void {
    const storage = storageAt(entries, at);
    if (state === HASH_WRONG) {
      addWrong(this.#storedHashes, 1, {
        pubkey: toBase58(pubkeyOf(entries, at)),
        storage,
        offset: offsetAt(entries, at),
      });
      return;
    }
    if (state === HASH_MISSING) this.#storedHashes.missing++;
    if (this.#seen[storage] & (1 << state)) return;
    this.#seen[storage] |= 1 << state;
    const slot = this.#rules.slots[storage];
    const form = state === HASH_MISSING ? formAt(this.#request.missingForms, slot) : FORM_NAMES[state - 1];
    noteForm(this.#storedHashes.forms, form, slot);
  }
}

function pubkeyOf(entries: DataView, at: number): Uint8Array {
  return new Uint8Array(entries.buffer, entries.byteOffset + at, KEY_SIZE);
}

export const nodesTask: Task<{ leaves: SpillHandle; firstLeaf: number }, MerkleNodes[]> = {
  module: import.meta.url,
  name: 'nodesTask',
  run({ leaves, firstLeaf }) {
    const stretch = new MerkleBuilder(firstLeaf);
    for (const chunk of drain(leaves, HASH_SIZE)) stretch.add(chunk);
    return stretch.nodes();
  },
};

export interface Roots {
  /** These two have a root for each part. */
  accounts: Uint8Array[];
  delta: Uint8Array[];
  incremental: Uint8Array;
  incrementalLeaves: number;
}

/** Takes the leaves of the buckets in order. */
export class RootBuilder {
  readonly storedHashes: StoredHashes = { forms: {}, missing: 0, wrong: 0 };
  readonly #trees = Array.from({ length: TREES }, () => new MerkleBuilder());
  readonly #leaves = this.#trees.map(() => 0);
  readonly #workers: WorkerPool;
  #joined: Promise<void> = Promise.resolve();

  constructor(workers: WorkerPool) {
    this.#workers = workers;
  }

  add({ trees, storedHashes: { forms, missing, wrong, firstWrong } }: BucketLeaves): void {
    for (const [tree, leaves] of trees.entries()) if (sizeOf(leaves) > 0) this.#addLeaves(tree, leaves);
    for (const [form, { first, last }] of Object.entries(forms)) {
      for (const slot of [first, last]) noteForm(this.storedHashes.forms, form as FormName, slot);
    }
    this.storedHashes.missing += missing;
    addWrong(this.storedHashes, wrong, firstWrong);
  }

  async finish(): Promise<Roots> {
    await this.#joined;
    const roots = this.#trees.map((tree) => tree.finish());
    return {
      accounts: roots.slice(ACCOUNTS, DELTA),
      delta: roots.slice(DELTA, INCREMENTAL),
      incremental: roots[INCREMENTAL],
      incrementalLeaves: this.#leaves[INCREMENTAL],
    };
  }

  /** Which leaves share a parent depends on how many came before, so they can be hashed only now. */
  #addLeaves(tree: number, leaves: SpillHandle): void {
    const reduced = this.#workers.run(nodesTask, { leaves, firstLeaf: this.#leaves[tree] });
    this.#leaves[tree] += sizeOf(leaves) / HASH_SIZE;
    this.#joined = Promise.all([reduced, this.#joined]).then(([nodes]) => {
      for (const { hashes, height } of nodes) this.#trees[tree].add(hashes, height);
    });
    // It is awaited in `finish`. Until then a rejection must not count as unhandled.
    this.#joined.catch(() => {});
  }
}

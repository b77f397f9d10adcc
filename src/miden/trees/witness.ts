import { SnapcodecError } from '../../errors.js';
import { sameWord, type Word, type WordEntry } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { climb, type Nodes, nodesInMemory, rootFromPath } from './climb.js';
import { changedLeaves, hashLeaf, hashLeaves, leafObjection, SMT_DEPTH, type SmtLeaf, valueIn } from './leaf.js';
import { NodeIndex } from './node-index.js';

/** Shows what one key holds, or that it is absent. */
export interface SmtProof {
  /** All 64 siblings, from the leaf upwards. */
  path: Word[];
  /** The leaf in which the key is, or would be. */
  leaf: SmtLeaf;
}

/** Shows what several keys hold, with no hash that can be computed from the rest and none of an empty subtree. */
export interface SmtWitness {
  /** The leaves in which the keys are, or would be. */
  leaves: SmtLeaf[];
  /** The other hashes that are needed to reach the root. */
  nodes: { index: NodeIndex; hash: Word }[];
}

/** Checks that the tree with this root maps `key` to `value`. The zero word asks whether the key is absent. */
export function verifySmtProof(hasher: Hasher, { path, leaf }: SmtProof, key: Word, value: Word, root: Word): boolean {
  if (path.length !== SMT_DEPTH || leaf.index !== key[3] || leafObjection(leaf)) return false;
  return (
    sameWord(valueIn(leaf, key), value) &&
    sameWord(rootFromPath(hasher, hashLeaf(hasher, leaf), leaf.index, path), root)
  );
}

/** Returns the siblings of the leaves' paths that lie on none of those paths, deepest first. */
export function siblingsOf(leaves: readonly SmtLeaf[]): NodeIndex[] {
  const siblings: NodeIndex[] = [];
  let level = new Set(leaves.map(({ index }) => index));
  for (let depth = SMT_DEPTH; depth > 0; depth--) {
    for (const position of level) if (!level.has(position ^ 1n)) siblings.push(new NodeIndex(depth, position ^ 1n));
    level = new Set(Array.from(level, (position) => position >> 1n));
  }
  return siblings;
}

export function nodesOf(witness: SmtWitness): Nodes {
  const nodes = nodesInMemory();
  for (const { index, hash } of witness.nodes) nodes.set(index, hash);
  return { get: nodes.get };
}

/** A second leaf of one index would be read by `witnessValue` and overruled in `witnessRoot`, or the other way round. */
function leavesOf(witness: SmtWitness): (index: bigint) => SmtLeaf {
  const leaves = new Map(witness.leaves.map((leaf) => [leaf.index, leaf]));
  const objection = witness.leaves.map(leafObjection).find(Boolean)?.reason;
  if (objection || leaves.size < witness.leaves.length) {
    throw new SnapcodecError('VERIFICATION_FAILED', objection ?? 'a witness has two leaves of one index');
  }
  return (index) => {
    const leaf = leaves.get(index);
    if (leaf) return leaf;
    throw new SnapcodecError('USAGE', `the witness does not cover the keys of leaf ${index}`);
  };
}

/** Returns what the witness says of a key. Believe it only if `witnessRoot` gives a root that you trust. */
export function witnessValue(witness: SmtWitness, key: Word): Word {
  return valueIn(leavesOf(witness)(key[3]), key);
}

/** Computes the root of the tree that the witness came from, after `writes` to keys that it covers. */
export function witnessRoot(hasher: Hasher, witness: SmtWitness, writes: Iterable<WordEntry> = []): Word {
  if (witness.leaves.length === 0) throw new SnapcodecError('USAGE', 'a witness of no keys has no root');
  const leafAt = leavesOf(witness);
  const changed = changedLeaves(writes, (index) => leafAt(index).entries);
  return climb(hasher, SMT_DEPTH, hashLeaves(hasher, [...witness.leaves, ...changed]), nodesOf(witness));
}

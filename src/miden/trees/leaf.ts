import { array, readCount } from '../../binary/combinators.js';
import { u64 } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { compareWords, liveEntries, sameWord, type Word, type WordEntry, ZERO_WORD } from '../field.js';
import type { Hasher } from '../hash/hasher.js';
import { checked, type Objection, wordEntry } from '../wire/primitives.js';
import { climb, NO_NODES } from './climb.js';

export const SMT_DEPTH = 64;
const MOST_ENTRIES = 1024;

/** A leaf of an `Smt`. It holds all entries whose keys end in the same felt. */
export interface SmtLeaf {
  /** The leaf's position, which is the last felt of each of its keys. */
  index: bigint;
  /** The entries, in the order of their keys. */
  entries: WordEntry[];
}

export function leafElements({ entries }: SmtLeaf): bigint[] {
  return entries.flatMap(({ key, value }) => [...key, ...value]);
}

export function hashLeaf(hasher: Hasher, leaf: SmtLeaf): Word {
  return hasher.hashInDomain(leafElements(leaf), hasher.leafDomain);
}

export function hashLeaves(hasher: Hasher, leaves: readonly SmtLeaf[]): Map<bigint, Word> {
  return new Map(leaves.map((leaf) => [leaf.index, hashLeaf(hasher, leaf)]));
}

export function valueIn(leaf: SmtLeaf, key: Word): Word {
  return leaf.entries.find((entry) => sameWord(entry.key, key))?.value ?? ZERO_WORD;
}

/** Returns the leaves that the writes touch, as they are afterwards. */
export function changedLeaves(writes: Iterable<WordEntry>, before: (index: bigint) => WordEntry[]): SmtLeaf[] {
  const touched = new Map<bigint, WordEntry[]>();
  for (const write of writes) {
    const entries = touched.get(write.key[3]) ?? [...before(write.key[3])];
    entries.push(write);
    touched.set(write.key[3], entries);
  }
  return Array.from(touched, ([index, entries]) => ({ index, entries: liveEntries(entries) }));
}

/** Computes the root of an Smt of these entries, without keeping its nodes. */
export function rootOfEntries(hasher: Hasher, entries: Iterable<WordEntry>): Word {
  return climb(
    hasher,
    SMT_DEPTH,
    hashLeaves(
      hasher,
      changedLeaves(entries, () => []),
    ),
    NO_NODES,
  );
}

export function leafObjection({ index, entries }: SmtLeaf): Objection | undefined {
  if (entries.length > MOST_ENTRIES) return { reason: `a leaf has more than ${MOST_ENTRIES} entries` };
  if (entries.some(({ key }) => key[3] !== index)) return { reason: 'a leaf holds a key of another leaf' };
  const sorted = entries.every(({ key }, at) => at === 0 || compareWords(entries[at - 1].key, key) < 0);
  return sorted ? undefined : { reason: 'the keys of a leaf are unsorted or repeated' };
}

/** `count` is the number of entries, which comes before the index. */
export function leafWire(count: Wire<number>): Wire<SmtLeaf> {
  const wire: Wire<SmtLeaf> = {
    minSize: count.minSize + u64.minSize,
    read(cursor) {
      const length = readCount(cursor, wordEntry.minSize, count);
      return { index: u64.read(cursor), entries: array(wordEntry, length).read(cursor) };
    },
    write(writer, { index, entries }) {
      count.write(writer, entries.length);
      u64.write(writer, index);
      array(wordEntry, entries.length).write(writer, entries);
    },
  };
  return checked(wire, leafObjection);
}

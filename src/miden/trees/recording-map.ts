import { SnapcodecError } from '../../errors.js';
import { liveEntries, sameWord, uniqueByKey, type Word, type WordEntry, wordToHex, ZERO_WORD } from '../field.js';
import type { Smt } from './smt.js';
import type { SmtWitness } from './witness.js';

/** Reads and writes on top of a tree, which stays as it is, and notes the keys that they touch. */
export class RecordingMap {
  readonly #tree: Smt;
  readonly #root: Word;
  readonly #touched = new Map<string, Word>();
  readonly #writes = new Map<string, WordEntry>();

  constructor(tree: Smt) {
    this.#tree = tree;
    this.#root = tree.root;
  }

  /** Returns the value of a key after the writes so far. */
  get(key: Word): Word {
    return this.#writes.get(this.#touch(key))?.value ?? this.#unchangedTree().get(key);
  }

  /** Records a write. */
  set(key: Word, value: Word): void {
    this.#writes.set(this.#touch(key), { key, value });
  }

  /** Records that a key is removed. */
  delete(key: Word): void {
    this.set(key, ZERO_WORD);
  }

  /** Returns the last write to each key, for `Smt.update` or `witnessRoot`. */
  writes(): WordEntry[] {
    return uniqueByKey(this.#writes.values(), ({ key }) => key);
  }

  /** Returns the touched keys that the tree holds, with the values that they had at the start. */
  trace(): WordEntry[] {
    return liveEntries(Array.from(this.#touched.values(), (key) => ({ key, value: this.#unchangedTree().get(key) })));
  }

  /** Returns the smallest witness that lets someone repeat the reads and writes. It also covers keys that were absent. */
  witness(): SmtWitness {
    return this.#unchangedTree().witness(this.#touched.values());
  }

  #touch(key: Word): string {
    const name = wordToHex(key);
    this.#touched.set(name, key);
    return name;
  }

  #unchangedTree(): Smt {
    if (sameWord(this.#tree.root, this.#root)) return this.#tree;
    throw new SnapcodecError('USAGE', 'the tree has changed since the recording began');
  }
}

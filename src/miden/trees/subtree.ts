import { array } from '../../binary/combinators.js';
import { fixedBytes } from '../../binary/scalars.js';
import { decode, encode, type Wire } from '../../binary/wire.js';
import { SnapcodecError } from '../../errors.js';
import type { Word } from '../field.js';
import { word } from '../wire/primitives.js';
import type { NodeIndex } from './node-index.js';

export const SUBTREE_LEVELS = 8;
const PLACES = 2 ** (SUBTREE_LEVELS + 1) - 2;
const mask = fixedBytes(64);

/** A mask has a bit for each node, level by level. The hashes of the marked nodes follow it. */
const wire: Wire<Map<number, Word>> = {
  minSize: mask.minSize,
  read(cursor) {
    const bits = mask.read(cursor);
    const places = Array.from({ length: 512 }, (_, place) => place).filter(
      (place) => bits[place >> 3] & (1 << (place & 7)),
    );
    if (places.some((place) => place >= PLACES))
      throw cursor.error('a mask marks a node outside its subtree', { offset: 63 });
    return new Map(
      array(word, places.length)
        .read(cursor)
        .map((hash, at) => [places[at], hash]),
    );
  },
  write(writer, hashes) {
    const bits = new Uint8Array(mask.minSize);
    for (const place of hashes.keys()) bits[place >> 3] |= 1 << (place & 7);
    mask.write(writer, bits);
    for (const [, hash] of [...hashes].sort(([a], [b]) => a - b)) word.write(writer, hash);
  },
};

/** The eight levels of an Smt below `root`, in the form that upstream's LargeSmt stores (miden-crypto 0.19). */
export class Subtree {
  /** The node below which the eight levels lie. */
  readonly root: NodeIndex;
  #hashes = new Map<number, Word>();

  constructor(root: NodeIndex) {
    this.root = root;
  }

  /** Reads a subtree as `LargeSmt` stores it. */
  static fromBytes(root: NodeIndex, bytes: Uint8Array): Subtree {
    const subtree = new Subtree(root);
    subtree.#hashes = decode(wire, bytes);
    return subtree;
  }

  /** Serializes the subtree as `LargeSmt` stores it. */
  toBytes(): Uint8Array {
    return encode(wire, this.#hashes);
  }

  /** Returns the hash of a node below the root, or undefined if all its leaves are empty. */
  get isEmpty(): boolean {
    return this.#hashes.size === 0;
  }

  /** The hash of a node below the root, or undefined if all its leaves are empty. */
  get(index: NodeIndex): Word | undefined {
    return this.#hashes.get(this.#placeOf(index));
  }

  /** Sets the hash of a node. Undefined marks the node as empty. */
  set(index: NodeIndex, hash: Word | undefined): void {
    if (hash) this.#hashes.set(this.#placeOf(index), hash);
    else this.#hashes.delete(this.#placeOf(index));
  }

  #placeOf(index: NodeIndex): number {
    const levels = index.depth - this.root.depth;
    if (levels < 1 || levels > SUBTREE_LEVELS || index.position >> BigInt(levels) !== this.root.position) {
      throw new SnapcodecError('USAGE', `node ${index} is not in the subtree below ${this.root}`);
    }
    return 2 ** levels - 2 + Number(BigInt.asUintN(levels, index.position));
  }
}

import { randomInt } from 'node:crypto';
import { copyWords, isSameKey, sharedBytes, viewOf } from '../binary/bytes.js';
import { KEY_SIZE } from './layout.js';

/** A KeyTable as it goes to a worker. */
export interface SharedKeys {
  size: number;
  seed: number;
  keys: Uint8Array;
  places: Int32Array;
  sieve: Uint8Array;
}

/** The sieve has this many bytes for each place in the table. */
const SIEVE_SCALE = 8;

/** Numbers 32-byte keys in order of first use, and finds them where they lie, with no string or view for each. */
export class KeyTable {
  size: number;
  /** The seed is random, so that no input can be made to collide. It has no effect on any result. */
  readonly #seed: number;
  #keys: Uint8Array;
  #view: DataView;
  /** The table uses open addressing. Each place holds a key's number plus one, or zero. */
  #places: Int32Array;
  /**
   * The sieve marks a hash of two words of each key. Most searches are for keys that are absent, and end here. The mark
   * is the key's number plus one where that fits a byte, so most searches in a small table end here too.
   */
  #sieve: Uint8Array;

  constructor(shared?: SharedKeys) {
    this.size = shared?.size ?? 0;
    this.#seed = shared?.seed ?? randomInt(2 ** 31);
    this.#keys = shared?.keys ?? new Uint8Array(2 * KEY_SIZE);
    this.#view = viewOf(this.#keys);
    this.#places = shared?.places ?? new Int32Array(8);
    this.#sieve = shared?.sieve ?? new Uint8Array(8 * SIEVE_SCALE);
  }

  static of(keys: Iterable<Uint8Array>): KeyTable {
    const table = new KeyTable();
    for (const key of keys) table.add(viewOf(key), 0);
    return table;
  }

  /** Returns the number of the key at `at`, or -1. */
  find(view: DataView, at: number): number {
    const guess = this.#sieve[this.#mesh(view, at)] - 1;
    if (guess < 0 || isSameKey(view, at, this.#view, guess * KEY_SIZE)) return guess;
    return this.#places[this.#place(view, at)] - 1;
  }

  has(key: Uint8Array): boolean {
    return this.find(viewOf(key), 0) >= 0;
  }

  /** Returns the number of the key at `at`, and adds the key if it is new. */
  add(view: DataView, at: number): number {
    const known = this.find(view, at);
    if (known >= 0) return known;
    if (this.size * KEY_SIZE === this.#keys.length) this.#grow();
    copyWords(view, at, this.#view, this.size * KEY_SIZE, KEY_SIZE);
    this.#enter(this.size);
    return this.size++;
  }

  /** All the keys, in the order of their numbers. */
  get bytes(): Uint8Array {
    return this.#keys.subarray(0, this.size * KEY_SIZE);
  }

  key(index: number): Uint8Array {
    return this.#keys.subarray(index * KEY_SIZE, (index + 1) * KEY_SIZE);
  }

  /** A copy in shared memory, from which a worker makes a table to look keys up in. */
  share(): SharedKeys {
    const keys = sharedBytes(this.bytes.length);
    keys.set(this.bytes);
    const places = new Int32Array(sharedBytes(this.#places.byteLength).buffer);
    places.set(this.#places);
    const sieve = sharedBytes(this.#sieve.length);
    sieve.set(this.#sieve);
    return { size: this.size, seed: this.#seed, keys, places, sieve };
  }

  #mesh(view: DataView, at: number): number {
    const mixed = Math.imul(view.getInt32(at, true) ^ view.getInt32(at + KEY_SIZE - 4, true), 0x9e3779b1);
    return (mixed ^ (mixed >>> 16)) & (this.#sieve.length - 1);
  }

  #enter(index: number): void {
    this.#places[this.#place(this.#view, index * KEY_SIZE)] = index + 1;
    this.#sieve[this.#mesh(this.#view, index * KEY_SIZE)] ||= Math.min(index + 1, 255);
  }

  /** Returns where the key is, or would go. Every word is hashed, because vanity keys share long prefixes. */
  #place(view: DataView, at: number): number {
    let mixed = this.#seed;
    for (let word = 0; word < KEY_SIZE; word += 4) {
      mixed = Math.imul(mixed ^ view.getInt32(at + word, true), 0x9e3779b1);
      mixed ^= mixed >>> 15;
    }
    const mask = this.#places.length - 1;
    for (let place = mixed & mask; ; place = (place + 1) & mask) {
      const number = this.#places[place];
      if (number === 0 || isSameKey(view, at, this.#view, (number - 1) * KEY_SIZE)) return place;
    }
  }

  #grow(): void {
    const keys = new Uint8Array(2 * this.#keys.length);
    keys.set(this.#keys);
    this.#keys = keys;
    this.#view = viewOf(keys);
    this.#places = new Int32Array(2 * this.#places.length);
    this.#sieve = new Uint8Array(SIEVE_SCALE * this.#places.length);
    for (let index = 0; index < this.size; index++) this.#enter(index);
  }
}

export function* keysIn(table: KeyTable): Generator<Uint8Array> {
  for (let number = 0; number < table.size; number++) yield table.key(number);
}

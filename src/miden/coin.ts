import { array, struct } from '../binary/combinators.js';
import { u8 } from '../binary/scalars.js';
import { decode, encode } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import { checkFelt, MODULUS, type Word, ZERO_WORD } from './field.js';
import { rpo256 } from './hash/hasher.js';
import { checked, felt } from './wire/primitives.js';

const RATE_START = 4;
const WIDTH = 12;
const MOST_INTEGERS = 1000;

// Upstream writes a cursor of 12 after every eighth draw, and then refuses to read it. We read it.
const cursorWire = checked(u8, (at) =>
  at >= RATE_START && at <= WIDTH ? undefined : { reason: 'the cursor is outside the rate', expected: '4 to 12' },
);
const wire = struct({ state: array(felt, WIDTH), cursor: cursorWire });

/** Miden's seeded generator, as of miden-crypto 0.19. The same seed gives the same seeds and serial numbers. */
export class RpoRandomCoin {
  #state: bigint[] = new Array(WIDTH).fill(0n);
  #cursor = RATE_START;

  constructor(seed: Word) {
    this.reseed(seed);
  }

  /** Starts a generator from the hash of any number of felts. */
  static fromElements(seed: readonly bigint[]): RpoRandomCoin {
    return new RpoRandomCoin(rpo256.hashElements(seed));
  }

  /** Restores a generator that `toBytes` or Miden serialized. */
  static fromBytes(bytes: Uint8Array): RpoRandomCoin {
    const { state, cursor } = decode(wire, bytes);
    const coin = new RpoRandomCoin(ZERO_WORD);
    coin.#state = state;
    coin.#cursor = cursor;
    return coin;
  }

  /** Serializes the state as Miden does. */
  toBytes(): Uint8Array {
    return encode(wire, { state: this.#state, cursor: this.#cursor });
  }

  /** Mixes a word into the state. */
  reseed(data: Word): void {
    this.#absorb(data);
  }

  /** Returns the next felt. */
  drawElement(): bigint {
    if (this.#cursor === WIDTH) this.#absorb([]);
    return this.#state[this.#cursor++];
  }

  /** Returns the next four felts. */
  drawWord(): Word {
    return [this.drawElement(), this.drawElement(), this.drawElement(), this.drawElement()];
  }

  /** Works like Miden's `fill_bytes`, in which each draw gives its four low bytes. An AccountBuilder takes 32 as its seed. */
  drawBytes(length: number): Uint8Array {
    const bytes = Buffer.alloc(4 * Math.ceil(length / 4));
    for (let at = 0; at < length; at += 4) bytes.writeUInt32LE(Number(BigInt.asUintN(32, this.drawElement())), at);
    return new Uint8Array(bytes.subarray(0, length));
  }

  /** Returns `count` integers below `domainSize`, which must be a power of two. They may repeat. */
  drawIntegers(count: number, domainSize: number, nonce: bigint): number[] {
    const isPowerOfTwo = Number.isSafeInteger(domainSize) && /^10*$/.test(domainSize.toString(2));
    if (!isPowerOfTwo || !Number.isInteger(count) || count < 1 || count >= domainSize || count > MOST_INTEGERS) {
      throw new SnapcodecError('USAGE', 'cannot draw these integers', {
        expected: `1 to ${MOST_INTEGERS} of them, below a larger power of two`,
        found: `${count} below ${domainSize}`,
      });
    }
    this.#absorb([nonce % MODULUS]);
    // The first felt is the one that proof of work grinds on.
    this.#cursor++;
    return Array.from({ length: count }, () => Number(this.drawElement() % BigInt(domainSize)));
  }

  #absorb(felts: readonly bigint[]): void {
    const sums = this.#state.map((value, lane) => (value + checkFelt(felts[lane - RATE_START] ?? 0n)) % MODULUS);
    this.#state = rpo256.permute(sums);
    this.#cursor = RATE_START;
  }
}

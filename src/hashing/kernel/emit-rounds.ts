// Build time only: the seven rounds of BLAKE3, on vectors that hold the same word of four inputs.
//
// One compression is a chain of dependent instructions that leaves a core's vector units partly idle, so two take turns. Their
// 32 words do not fit x64's 16 registers. V8 puts off each calculation until its result is needed, which keeps its
// operands alive and multiplies the spills, but it leaves stores in order: so each mix ends by storing its last word.
import { i8x16, i32x4, local, v128 } from 'wasmati';
import { byteRotation, load, nth, type Result, range, store, type Vector } from './emit-vectors.js';

const ROUNDS = 7;
const PERMUTATION = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];

/** The words that each of a round's eight mixes works on: the columns of the state, then its diagonals. */
const MIXES = [
  [0, 4, 8, 12],
  [1, 5, 9, 13],
  [2, 6, 10, 14],
  [3, 7, 11, 15],
  [0, 5, 10, 15],
  [1, 6, 11, 12],
  [2, 7, 8, 13],
  [3, 4, 9, 14],
];
export const COLUMNS = [0, 1, 2, 3];
const DIAGONALS = [4, 5, 6, 7];

/** The rows of the state. A mix works on one word of each. */
const [A, B, C, D] = [0, 1, 2, 3];

/** Tracks, while code is generated, where each word of a compression's state is. */
export class State {
  /** Undefined for a word that is in its local. */
  private readonly addresses: (number | undefined)[];

  constructor(
    private readonly locals: Vector[],
    readonly memory: { message: number; initial: number; scratch: number },
  ) {
    this.addresses = range(16).map((word) => nth(memory.initial, word));
  }

  /** Brings a word into its local. */
  take(word: number): Vector {
    const address = this.addresses[word];
    if (address !== undefined) local.set(this.locals[word], load(address));
    this.addresses[word] = undefined;
    return this.locals[word];
  }

  /** Frees the word's register until it is taken again. */
  release(word: number): void {
    const address = nth(this.memory.scratch, word);
    store(address, this.locals[word]);
    this.addresses[word] = address;
  }
}

/** One use of BLAKE3's function G. */
interface Mix {
  state: State;
  words: number[];
  messageWords: number[];
}

export class Rounds {
  /**
   * `patterns` are two locals, for the rotations by 16 and by 8 bits. The message must be zero from word
   * `messageLength` on; no code is spent on adding those.
   */
  constructor(
    private readonly patterns: Vector[],
    private readonly messageLength = 16,
  ) {
    // Given the pattern of a shuffle, V8 builds it anew at each use. That of a swizzle stays in a register.
    local.set(patterns[0], byteRotation(2));
    local.set(patterns[1], byteRotation(1));
  }

  /** Some of the columns of round 1, which do not depend on each other. */
  begin(states: State[], columns: number[]): void {
    this.mixAll(states, columns, range(16));
  }

  /** All that follows the columns of round 1. */
  complete(states: State[]): void {
    let schedule = range(16);
    this.mixAll(states, DIAGONALS, schedule);
    for (let round = 1; round < ROUNDS; round++) {
      schedule = PERMUTATION.map((word) => schedule[word]);
      this.mixAll(states, COLUMNS, schedule);
      this.mixAll(states, DIAGONALS, schedule);
    }
  }

  private mixAll(states: State[], indices: number[], schedule: number[]): void {
    const mixes = states.flatMap((state) =>
      indices.map((index) => ({ state, words: MIXES[index], messageWords: schedule.slice(2 * index, 2 * index + 2) })),
    );
    for (let first = 0; first < mixes.length; first += 2) {
      const pair = mixes.slice(first, first + 2);
      this.halfMix(pair, 0);
      this.halfMix(pair, 1);
      for (const { state, words } of pair) state.release(words[B]);
    }
  }

  /** Each step is written for all of `mixes` before the next, which puts independent instructions side by side. */
  private halfMix(mixes: Mix[], half: 0 | 1): void {
    const update = (row: number, operand: number, value: (own: Vector, other: Vector, mix: Mix) => Result) => {
      for (const mix of mixes) {
        const own = mix.state.take(mix.words[row]);
        local.set(own, value(own, mix.state.take(mix.words[operand]), mix));
      }
    };
    const plusMessage = (a: Vector, { state, messageWords }: Mix) =>
      messageWords[half] < this.messageLength
        ? i32x4.add(local.get(a), load(nth(state.memory.message, messageWords[half])))
        : a;

    // The message is added first, since `b` is ready last.
    update(A, B, (a, b, mix) => i32x4.add(plusMessage(a, mix), b));
    update(D, A, (d, a) => i8x16.swizzle(v128.xor(d, a), this.patterns[half]));
    update(C, D, (c, d) => i32x4.add(c, d));
    update(B, C, (b, c) => rotateRight(b, v128.xor(b, c), half === 0 ? 12 : 7));
  }
}

function rotateRight(spare: Vector, value: Result, bits: number): Result {
  local.set(spare, value);
  return v128.or(i32x4.shr_u(spare, bits), i32x4.shl(spare, 32 - bits));
}

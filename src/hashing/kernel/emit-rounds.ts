// Build time only: the seven rounds of BLAKE3 for eight lanes, in two forms that give the same results.
import { br_if, func, i8x16, i16x8, i32, i32x4, type Local, local, loop, Module, v128 } from 'wasmati';
import {
  byteRotation,
  GROUPS,
  type Group,
  kernelMemory,
  load,
  nth,
  type Result,
  range,
  store,
  type Vector,
  vectorLocals,
} from './emit-vectors.js';
import { COUNTER_LOW, MIXES, OUTPUT_BLOCKS, ROW_SIZE, SCHEDULES, SUMS, VECTOR_SIZE } from './layout.js';

/**
 * The form of 128 bits is tuned for V8 as it comes. The form of 256 bits is slower there, but is shaped so that V8's
 * revectorizer fuses its two groups: it keeps the state in locals, rotates only by shifts, and stores whole rows.
 */
export type VectorBits = 128 | 256;

const COLUMNS = [0, 1, 2, 3];
const DIAGONALS = [4, 5, 6, 7];

/** The rows of BLAKE3's 4 × 4 state. A mix works on one word of each. */
const [A, B, C, D] = [0, 1, 2, 3];

/** The last block has no more words than this for the commonest accounts: wallets, mints, token and stake accounts. */
export const SHORT_BLOCK_WORDS = 12;

/** Tracks, while code is generated, where each word of one group's state is. */
class State {
  readonly group: Group;
  readonly #locals: Vector[];
  /** A word that is in its local has no address. */
  readonly #addresses: (number | undefined)[];

  constructor(group: Group, locals: Vector[], start: number) {
    this.group = group;
    this.#locals = locals;
    this.#addresses = range(16).map((word) => nth(start, word));
  }

  /** Brings a word into its local. */
  take(word: number): Vector {
    const address = this.#addresses[word];
    if (address !== undefined) local.set(this.#locals[word], load(address));
    this.#addresses[word] = undefined;
    return this.#locals[word];
  }

  /** Frees the word's register until it is taken again. */
  release(word: number): void {
    const address = nth(this.group.scratch, word);
    store(address, this.#locals[word]);
    this.#addresses[word] = address;
  }
}

/** One use of BLAKE3's function G. */
interface Mix {
  state: State;
  words: number[];
  messageWords: number[];
}

/** Two locals for the patterns of the byte rotations, two for a row on its way to memory, and the states. */
const LOCALS = 4 + 16 * GROUPS.length;

function rotateRight(spare: Vector, value: Result, bits: number): Result {
  local.set(spare, value);
  return v128.or(i32x4.shr_u(spare, bits), i32x4.shl(spare, 32 - bits));
}

class Rounds {
  states: State[] = [];
  readonly #isWide: boolean;
  readonly #locals: Vector[];
  readonly #blockWords: number;

  /** The block must be zero from word `blockWords` on, since no code is spent on adding those words. */
  constructor(bits: VectorBits, locals: Vector[], blockWords = 16) {
    this.#isWide = bits === 256;
    this.#locals = locals;
    this.#blockWords = blockWords;
    // V8 builds the pattern of a shuffle again at each use, but keeps that of a swizzle in a register.
    if (!this.#isWide) for (const half of [0, 1]) local.set(locals[half], byteRotation(2 - half));
  }

  startFrom(variable: 'initial' | 'shared'): void {
    this.states = GROUPS.map((group, index) => new State(group, this.#locals.slice(4 + 16 * index), group[variable]));
  }

  /** Some of the columns of round 1, which do not depend on each other. */
  begin(columns: number[]): void {
    this.#mixAll(columns, SCHEDULES[0]);
  }

  /** All that follows the columns of round 1. */
  complete(): void {
    for (const [round, schedule] of SCHEDULES.entries()) {
      if (round > 0) this.#mixAll(COLUMNS, schedule);
      this.#mixAll(DIAGONALS, schedule);
    }
  }

  /** Stores the two halves of a row one right after the other, which is what the revectorizer looks for. */
  storeRow(address: number, value: (state: State, half: number) => Result | Vector, base?: Local<'i32'>): void {
    const halves = this.#locals.slice(2, 4);
    for (const [index, state] of this.states.entries()) local.set(halves[index], value(state, index * VECTOR_SIZE));
    for (const [index, half] of halves.entries()) store(address + index * VECTOR_SIZE, half, base);
  }

  /**
   * One mix is a chain of dependent instructions that leaves a core partly idle, so two take turns. In the narrow form
   * the 32 words do not fit x64's 16 registers. V8 puts off each calculation until its result is needed, which
   * multiplies the spills, but it keeps stores in order: so there each mix ends by storing its last word.
   */
  #mixAll(indices: number[], schedule: number[]): void {
    for (const states of this.#isWide ? [this.states] : this.states.map((state) => [state])) {
      for (let first = 0; first < indices.length; first += 2) {
        const mixes = indices.slice(first, first + 2).flatMap((index) => {
          const messageWords = schedule.slice(2 * index, 2 * index + 2);
          return states.map((state) => ({ state, words: MIXES[index], messageWords }));
        });
        this.#halfMix(mixes, 0);
        this.#halfMix(mixes, 1);
        if (!this.#isWide) for (const { state, words } of mixes) state.release(words[B]);
      }
    }
  }

  /** Each step is written for all of `mixes` before the next, which puts independent instructions side by side. */
  #halfMix(mixes: Mix[], half: 0 | 1): void {
    const update = (row: number, operand: number, value: (own: Vector, other: Vector, mix: Mix) => Result) => {
      for (const mix of mixes) {
        const own = mix.state.take(mix.words[row]);
        local.set(own, value(own, mix.state.take(mix.words[operand]), mix));
      }
    };
    const plusMessage = (a: Vector, { state, messageWords }: Mix) =>
      messageWords[half] < this.#blockWords
        ? i32x4.add(local.get(a), load(nth(state.group.message, messageWords[half])))
        : a;

    // The message is added first, since `b` is ready last.
    update(A, B, (a, b, mix) => i32x4.add(plusMessage(a, mix), b));
    update(D, A, (d, a) =>
      this.#isWide ? rotateRight(d, v128.xor(d, a), [16, 8][half]) : i8x16.swizzle(v128.xor(d, a), this.#locals[half]),
    );
    update(C, D, (c, d) => i32x4.add(c, d));
    update(B, C, (b, c) => rotateRight(b, v128.xor(b, c), [12, 7][half]));
  }
}

/** Takes the loaded blocks into the chaining values of the active lanes. */
function compressor(bits: VectorBits) {
  return func({ in: [], locals: vectorLocals(LOCALS), out: [] }, (_, locals) => {
    const rounds = new Rounds(bits, locals);
    rounds.startFrom('initial');
    rounds.begin(COLUMNS);
    rounds.complete();
    for (const word of range(8)) {
      rounds.storeRow(nth(GROUPS[0].initial, word), (state) => {
        const { initial, active } = state.group;
        return v128.bitselect(outputWord(state, word), load(nth(initial, word)), load(active));
      });
    }
  });
}

/** Leaves one word of the compression's output on the stack. */
function outputWord(state: State, word: number): Result {
  return word < 8
    ? v128.xor(state.take(word), state.take(word + 8))
    : v128.xor(local.get(state.take(word)), load(nth(state.group.initial, word - 8)));
}

function addBlockToSums(rounds: Rounds, sums: Local<'i32'>): void {
  for (const word of range(8).flatMap((low) => [low, low + 8])) {
    for (const state of rounds.states) for (const needed of [word, word | 8]) state.take(needed);
    const sum = nth(SUMS, word);
    rounds.storeRow(sum, (state, half) => i16x8.add(load(sum + half, sums), outputWord(state, word)), sums);
  }
}

/** Adds the extended output of all the loaded blocks to the sums. A mask of lanes would keep Node 24 from fusing it. */
function outputAdder(bits: VectorBits, blockWords: number) {
  return func({ in: [], locals: [i32, ...vectorLocals(LOCALS)], out: [] }, (_, [sums, ...locals]) => {
    const rounds = new Rounds(bits, locals, blockWords);
    // The blocks differ only in their counter, which is in the first column.
    rounds.startFrom('initial');
    rounds.begin(COLUMNS.slice(1));
    for (const word of range(16)) rounds.storeRow(nth(GROUPS[0].shared, word), (state) => state.take(word));
    loop({}, (again) => {
      rounds.startFrom('shared');
      rounds.begin(COLUMNS.slice(0, 1));
      rounds.complete();
      addBlockToSums(rounds, sums);
      local.set(sums, i32.add(sums, 16 * ROW_SIZE));
      rounds.storeRow(nth(GROUPS[0].shared, COUNTER_LOW), () => i32x4.splat(i32.div_u(sums, 16 * ROW_SIZE)));
      i32.lt_u(sums, OUTPUT_BLOCKS * 16 * ROW_SIZE);
      br_if(again);
    });
  });
}

/** The rounds are a module of their own, so that V8's experimental flags touch no other code. */
export function roundsModule(bits: VectorBits): Uint8Array {
  const exports = {
    compress: compressor(bits),
    addShortBlocks: outputAdder(bits, SHORT_BLOCK_WORDS),
    addAnyBlocks: outputAdder(bits, 16),
  };
  return Module({ exports, memory: kernelMemory() }).toBytes();
}

// Build time only: writes blake3.wasm, which runs eight jobs (see layout.ts) at once, in two groups of four lanes.
import { writeFileSync } from 'node:fs';
import {
  br,
  br_if,
  call,
  func,
  i16x8,
  i32,
  i32x4,
  if_,
  type Local,
  local,
  loop,
  Module,
  memory,
  select,
  v128,
} from 'wasmati';
import { writeBody } from './emit-message.js';
import { COLUMNS, Rounds, State } from './emit-rounds.js';
import {
  constant,
  load,
  nth,
  type Result,
  range,
  store,
  TRANSPOSE_LOCALS,
  transpose,
  type Vector,
  vectorLocals,
} from './emit-vectors.js';
import {
  BLOCK_SIZE,
  CHUNK_START,
  JOB,
  JOB_WORDS,
  LANES,
  MEMORY_SIZE,
  OUTPUT_BLOCKS,
  SUMS,
  VECTOR_SIZE,
} from './layout.js';

const IV = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];
/** Words of the initial state. The chaining value is words 0 to 7. */
const [COUNTER_LOW, COUNTER_HIGH, BLOCK_LENGTH, FLAGS] = [12, 13, 14, 15];
const PAGE_SIZE = 65536;

let nextVariable = 0;
function variable(vectors: number): number {
  const address = nextVariable;
  nextVariable = nth(address, vectors);
  return address;
}

/** The addresses of the variables of four lanes. */
const GROUPS = range(LANES / 4).map((index) => ({
  firstLane: index * 4,
  job: variable(JOB_WORDS),
  /** The address of each lane's block. It goes on past the last one while other lanes have more. */
  position: variable(1),
  /** All ones in the lanes whose result counts. */
  active: variable(1),
  message: variable(16),
  initial: variable(16),
  /** The state after the part of round 1 that is the same for every block of output. */
  shared: variable(16),
  scratch: variable(16),
}));
type Group = (typeof GROUPS)[number];

const field = (group: Group, name: keyof typeof JOB) => load(nth(group.job, JOB[name]));
const laneOf = (address: number, lane: number) => i32.load({ offset: address + lane * 4 }, 0);

const ROUND_LOCALS = 2 + 16 * GROUPS.length;

function statesFrom(start: 'initial' | 'shared', locals: Vector[]): State[] {
  return GROUPS.map((group, index) => new State(locals.slice(2 + 16 * index), { ...group, initial: group[start] }));
}

/** Takes up `count` jobs from the queue. Lanes beyond those repeat the last job. */
const startJobs = func(
  { in: [i32, i32], locals: vectorLocals(TRANSPOSE_LOCALS), out: [] },
  ([queue, count], locals) => {
    const jobOf = (lane: number) => {
      i32.const(lane);
      i32.sub(count, 1);
      i32.gt_u(count, lane);
      select();
      i32.const(4);
      return i32.load({}, i32.add(i32.mul(), queue));
    };
    for (const group of GROUPS) {
      for (const first of [0, 4]) {
        const row = (lane: number) => load(first * 4, jobOf(group.firstLane + lane));
        transpose(locals, row, (word, column) => store(nth(group.job, first + word), column));
      }
      for (const [word, value] of [...IV, ...IV.slice(0, 4)].entries())
        store(nth(group.initial, word), () => constant(value));
      store(nth(group.initial, COUNTER_LOW), () => field(group, 'counterLow'));
      store(nth(group.initial, COUNTER_HIGH), () => field(group, 'counterHigh'));
      store(group.position, () => field(group, 'firstBlock'));
    }
  },
);

/** Loads the block at each lane's position, with its length and flags. A lane that has ended keeps its last block. */
const loadBlocks = func(
  { in: [], locals: vectorLocals(2 + TRANSPOSE_LOCALS), out: [] },
  (_, [block, isLast, ...spare]) => {
    for (const group of GROUPS) {
      local.set(block, i32x4.min_u(load(group.position), field(group, 'lastBlock')));
      local.set(isLast, i32x4.eq(local.get(block), field(group, 'lastBlock')));
      const startFlag = () => v128.and(i32x4.eq(local.get(block), field(group, 'firstBlock')), constant(CHUNK_START));
      store(nth(group.initial, BLOCK_LENGTH), () =>
        v128.bitselect(field(group, 'lastLength'), constant(BLOCK_SIZE), isLast),
      );
      store(nth(group.initial, FLAGS), () => v128.bitselect(field(group, 'lastFlags'), startFlag(), isLast));
      for (const first of [0, 4, 8, 12]) {
        const row = (lane: number) => load(first * 4, i32x4.extract_lane(lane, block));
        transpose(spare, row, (word, column) => store(nth(group.message, first + word), column));
      }
    }
  },
);

/** Takes the loaded blocks into the chaining values of the active lanes, and moves every lane on. */
const compress = func({ in: [], locals: vectorLocals(ROUND_LOCALS), out: [] }, (_, locals) => {
  const rounds = new Rounds(locals);
  const states = statesFrom('initial', locals);
  rounds.begin(states, COLUMNS);
  rounds.complete(states);
  for (const [index, group] of GROUPS.entries()) {
    for (const word of range(8)) {
      const [low, high] = [states[index].take(word), states[index].take(word + 8)];
      const chain = nth(group.initial, word);
      store(chain, () => v128.bitselect(v128.xor(low, high), load(chain), load(group.active)));
    }
    store(group.position, () => i32x4.add(load(group.position), constant(BLOCK_SIZE)));
  }
});

/** Activates the lanes whose position passes a comparison with their last block. Leaves whether there are any. */
function activate(compare: (position: Result, lastBlock: Result) => Result): void {
  for (const group of GROUPS) store(group.active, () => compare(load(group.position), field(group, 'lastBlock')));
  v128.any_true(GROUPS.map((group) => load(group.active)).reduce(() => v128.or()));
}

/** Writes each job's chaining value, or hash if it is a root, to its output. */
const hash = func(
  { in: [i32, i32], locals: [i32, ...vectorLocals(TRANSPOSE_LOCALS)], out: [] },
  ([queue, count], [output, ...spare]) => {
    call(startJobs, [queue, count]);
    loop({}, (again) => {
      activate(i32x4.le_s);
      if_({}, () => {
        call(loadBlocks);
        call(compress);
        br(again);
      });
    });
    for (const group of GROUPS) {
      for (const first of [0, 4]) {
        transpose(
          spare,
          (word) => load(nth(group.initial, first + word)),
          (lane, words) => {
            local.set(output, laneOf(nth(group.job, JOB.output), lane));
            store(first * 4, words, output);
          },
        );
      }
    }
  },
);

/** Leaves one word of a block of extended output, of which `state` is the compression, on the stack. */
function outputWord(group: Group, state: State, word: number): Result {
  return word < 8
    ? v128.xor(state.take(word), state.take(word + 8))
    : v128.xor(local.get(state.take(word)), load(nth(group.initial, word - 8)));
}

function addBlockToSums(states: State[], sums: Local<'i32'>, masked: boolean): void {
  for (const word of range(8).flatMap((low) => [low, low + 8])) {
    for (const state of states) for (const needed of [word, word | 8]) state.take(needed);
    store(
      nth(SUMS, word),
      () => {
        load(nth(SUMS, word), sums);
        for (const [index, group] of GROUPS.entries()) {
          const output = outputWord(group, states[index], word);
          if (masked) v128.and(output, load(group.active));
          i16x8.add();
        }
      },
      sums,
    );
  }
}

/** Adds the extended output of the loaded blocks to the sums: of the active lanes if `masked`, else of all. */
function outputAdder({ masked, blockWords }: { masked: boolean; blockWords: number }) {
  return func({ in: [], locals: [i32, ...vectorLocals(ROUND_LOCALS)], out: [] }, (_, [sums, ...locals]) => {
    const rounds = new Rounds(locals, blockWords);
    // The blocks differ only in their counter, which is in the first column.
    const begun = statesFrom('initial', locals);
    rounds.begin(begun, COLUMNS.slice(1));
    for (const [index, group] of GROUPS.entries()) {
      for (const word of range(16)) store(nth(group.shared, word), begun[index].take(word));
    }
    loop({}, (again) => {
      const states = statesFrom('shared', locals);
      rounds.begin(states, COLUMNS.slice(0, 1));
      rounds.complete(states);
      addBlockToSums(states, sums, masked);
      for (const counter of GROUPS.map((group) => nth(group.shared, COUNTER_LOW))) {
        store(counter, () => i32x4.add(load(counter), constant(1)));
      }
      i32.lt_u(local.tee(sums, i32.add(sums, 16 * VECTOR_SIZE)), OUTPUT_BLOCKS * 16 * VECTOR_SIZE);
      br_if(again);
    });
  });
}

/** The last block is no longer than this for the commonest accounts: wallets, mints, token and stake accounts. */
const SHORT_BLOCK_WORDS = 12;
const addShortBlocks = outputAdder({ masked: false, blockWords: SHORT_BLOCK_WORDS });
const addAnyBlocks = outputAdder({ masked: true, blockWords: 16 });

/** Adds each job's lattice element to the sums. The jobs must be roots. */
const expand = func({ in: [i32, i32], locals: [], out: [] }, ([queue, count]) => {
  call(startJobs, [queue, count]);
  loop({}, (again) => {
    call(loadBlocks);
    activate(i32x4.lt_s);
    if_({}, () => {
      call(compress);
      br(again);
    });
  });
  for (const { active, firstLane: lane } of GROUPS) {
    store(active, () => i32x4.lt_s(v128.const('i32x4', [lane, lane + 1, lane + 2, lane + 3]), i32x4.splat(count)));
  }
  const isShort = (group: Group) => i32x4.le_s(field(group, 'lastLength'), constant(SHORT_BLOCK_WORDS * 4));
  i32x4.all_true(GROUPS.map((group) => v128.and(isShort(group), load(group.active))).reduce(() => v128.and()));
  if_(
    {},
    () => call(addShortBlocks),
    () => call(addAnyBlocks),
  );
});

const pages = Math.ceil(MEMORY_SIZE / PAGE_SIZE);
const kernel = Module({ exports: { hash, expand, writeBody, memory: memory({ min: pages, max: pages }) } });
writeFileSync(new URL('blake3.wasm', import.meta.url), kernel.toBytes());

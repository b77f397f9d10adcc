// Build time only: writes the kernel, which runs eight jobs (see layout.ts) at once, and both forms of its rounds.
import { writeFileSync } from 'node:fs';
import {
  br,
  br_if,
  call,
  func,
  i32,
  i32x4,
  if_,
  importFunc,
  type Local,
  local,
  loop,
  Module,
  select,
  v128,
} from 'wasmati';
import { writeBody } from './emit-message.js';
import { roundsModule, SHORT_BLOCK_WORDS } from './emit-rounds.js';
import {
  constant,
  GROUPS,
  type Group,
  kernelMemory,
  load,
  nth,
  type Result,
  store,
  TRANSPOSE_LOCALS,
  transpose,
  type Vector,
  vectorLocals,
} from './emit-vectors.js';
import {
  BLOCK_LENGTH,
  BLOCK_SIZE,
  CHUNK_START,
  COUNTER_HIGH,
  COUNTER_LOW,
  FLAGS,
  IV,
  JOB,
  LANES,
  ROW_SIZE,
  SAVED_SUMS,
  SUMS,
  SUMS_SIZE,
  VECTOR_SIZE,
} from './layout.js';

const field = (group: Group, name: keyof typeof JOB) => load(nth(group.job, JOB[name]));
const outputOf = (group: Group, lane: number) => i32.load({ offset: nth(group.job, JOB.output) + lane * 4 }, 0);

const [compress, addShortBlocks, addAnyBlocks] = ['compress', 'addShortBlocks', 'addAnyBlocks'].map((name) =>
  Object.assign(
    importFunc({ in: [], out: [] }, () => {}),
    { module: 'rounds', string: name },
  ),
);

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

/** Compresses the loaded blocks, and moves every lane on to its next. */
function compressAndAdvance(): void {
  call(compress);
  for (const { position } of GROUPS) store(position, () => i32x4.add(load(position), constant(BLOCK_SIZE)));
}

/** Activates the lanes whose position passes a comparison with their last block. Leaves whether there are any. */
function activate(compare: (position: Result, lastBlock: Result) => Result): void {
  for (const group of GROUPS) store(group.active, () => compare(load(group.position), field(group, 'lastBlock')));
  v128.any_true(GROUPS.map((group) => load(group.active)).reduce(() => v128.or()));
}

/** Writes each lane's chaining value to its job's output. */
const storeChains = func(
  { in: [], locals: [i32, ...vectorLocals(TRANSPOSE_LOCALS)], out: [] },
  (_, [output, ...spare]) => {
    for (const group of GROUPS) {
      for (const first of [0, 4]) {
        const storeWords = (lane: number, words: Vector) => {
          local.set(output, outputOf(group, lane));
          store(first * 4, words, output);
        };
        transpose(spare, (word) => load(nth(group.initial, first + word)), storeWords);
      }
    }
  },
);

const hash = func({ in: [i32, i32], locals: [], out: [] }, ([queue, count]) => {
  call(startJobs, [queue, count]);
  loop({}, (again) => {
    activate(i32x4.le_s);
    if_({}, () => {
      call(loadBlocks);
      compressAndAdvance();
      br(again);
    });
  });
  call(storeChains);
});

/** Generates a loop over the rows of the sums, with `row` as the offset of each. */
function forEachSum(row: Local<'i32'>, work: (half: number, group: Group) => void): void {
  local.set(row, 0);
  loop({}, (again) => {
    for (const [index, group] of GROUPS.entries()) work(index * VECTOR_SIZE, group);
    i32.lt_u(local.tee(row, i32.add(row, ROW_SIZE)), SUMS_SIZE);
    br_if(again);
  });
}

/** Adds the extended output of the loaded blocks of the first `count` lanes to the sums. The others get theirs back. */
const addOutputs = func({ in: [i32], locals: [i32], out: [] }, ([count], [row]) => {
  i32.lt_u(count, LANES);
  if_({}, () => forEachSum(row, (half) => store(SAVED_SUMS + half, () => load(SUMS + half, row), row)));
  const isShort = (group: Group) => i32x4.le_s(field(group, 'lastLength'), constant(SHORT_BLOCK_WORDS * 4));
  i32x4.all_true(GROUPS.map(isShort).reduce(() => v128.and()));
  if_(
    {},
    () => call(addShortBlocks),
    () => call(addAnyBlocks),
  );
  const isUsed = ({ firstLane: lane }: Group) =>
    i32x4.lt_s(v128.const('i32x4', [lane, lane + 1, lane + 2, lane + 3]), i32x4.splat(count));
  i32.lt_u(count, LANES);
  if_({}, () =>
    forEachSum(row, (half, group) =>
      store(
        SUMS + half,
        () => v128.bitselect(load(SUMS + half, row), load(SAVED_SUMS + half, row), isUsed(group)),
        row,
      ),
    ),
  );
});

const expand = func({ in: [i32, i32], locals: [], out: [] }, ([queue, count]) => {
  call(startJobs, [queue, count]);
  loop({}, (again) => {
    call(loadBlocks);
    activate(i32x4.lt_s);
    if_({}, () => {
      compressAndAdvance();
      br(again);
    });
  });
  call(storeChains);
  call(addOutputs, [count]);
});

const resume = func({ in: [i32, i32], locals: vectorLocals(TRANSPOSE_LOCALS), out: [] }, ([queue, count], spare) => {
  call(startJobs, [queue, count]);
  for (const group of GROUPS) {
    for (const first of [0, 4]) {
      const row = (lane: number) => load(first * 4, outputOf(group, lane));
      transpose(spare, row, (word, column) => store(nth(group.initial, first + word), column));
    }
  }
  call(loadBlocks);
  call(addOutputs, [count]);
});

const kernel = Module({ exports: { hash, expand, resume, writeBody }, memory: kernelMemory() });
writeFileSync(new URL('blake3.wasm', import.meta.url), kernel.toBytes());
for (const bits of [128, 256] as const)
  writeFileSync(new URL(`rounds-${bits}.wasm`, import.meta.url), roundsModule(bits));

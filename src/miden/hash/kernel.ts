// RPO-256 and both variants of Poseidon2 make one WebAssembly module. Each permutes the twelve felts at address 0.
// The steps work on whole rows in memory, which gives the processor twelve independent products to overlap.
import { call, func, i32, i64, type Local, local, Module, memory, type Type } from 'wasmati';
import { concat, u64Bytes } from '../../binary/bytes.js';
import { canonical, high, joinHalves, low, multiply, type Value, type Variable } from './arithmetic.js';
import {
  type Matrix,
  PLONKY3_LAYERS,
  POSEIDON2_ROUNDS,
  type Poseidon2Layers,
  poseidon2Constants,
  REFERENCE_LAYERS,
  rpoConstants,
  rpoMatrix,
  WIDTH,
} from './constants.js';

type Address = number | Local<'i32'>;

const LANES = Array.from({ length: WIDTH }, (_, lane) => lane);
const rows: bigint[][] = [];

/** Places a row in the module's memory and returns its address. */
function allocate(row = LANES.map(() => 0n)): number {
  return (rows.push(row) - 1) * WIDTH * 8;
}

const [STATE, A, B, C, D, ZEROS] = Array.from({ length: 6 }, () => allocate());
const RPO_ROWS = rpoConstants().map((row) => allocate(row));
const POSEIDON2_ROWS = poseidon2Constants().map((row) => allocate(row));

const load = (row: Address, lane: number): Value => i64.load({ offset: 8 * lane }, row);
const loadHalf = (row: Address, lane: number, half: number): Value =>
  i64.load32_u({ offset: 8 * lane + 4 * half }, row);
const store = (row: Address, lane: number, value: Value) => i64.store({ offset: 8 * lane }, row, value);

type I64 = Type<'i64'>;
const LOCALS: [I64, I64, I64, I64, I64, I64] = [i64, i64, i64, i64, i64, i64];

const multiplyRows = func({ in: [i32, i32, i32], locals: LOCALS, out: [] }, ([to, left, right], [a, b, ...spares]) => {
  for (const lane of LANES) {
    local.set(a, load(left, lane));
    local.set(b, load(right, lane));
    store(to, lane, multiply(a, b, spares));
  }
});

const squareRow = func({ in: [i32, i32], locals: LOCALS, out: [] }, ([to, from], [a, ...spares]) => {
  for (const lane of LANES) {
    local.set(a, load(from, lane));
    store(to, lane, multiply(a, a, spares));
  }
});

/** Sets `to = base^(2^squarings) * factor`. `to` may be `base`, but not `factor`. */
function raise(to: number, base: number, squarings: number, factor?: number): void {
  for (let done = 0; done < squarings; done++) call(squareRow, [to, done === 0 ? base : to]);
  if (factor !== undefined) call(multiplyRows, [to, to, factor]);
}

const seventhPower = func({ in: [], out: [] }, () => {
  raise(A, STATE, 1, STATE);
  raise(A, A, 1);
  call(multiplyRows, [STATE, STATE, A]);
});

/** Raises to 10540996611094048183, the inverse of 7. Its octal digits repeat, so 72 products suffice. */
const seventhRoot = func({ in: [], out: [] }, () => {
  raise(A, STATE, 1); // 2
  raise(B, A, 1); // 4
  raise(C, B, 3, B); // 44, in octal as all below
  raise(D, C, 6, C); // 4444
  call(multiplyRows, [A, A, B]); // 6
  raise(B, D, 12, D); // 44444444
  raise(B, B, 6, C); // 4444444444
  raise(C, B, 31, B);
  raise(C, C, 1, B);
  raise(C, C, 2, A);
  call(multiplyRows, [STATE, STATE, C]);
});

/** Stores `sum(0) + sum(1) * 2^32 + constant`. Sums of halves with small weights cannot overflow. */
function storeSum(lane: number, constants: Address, sum: (half: number) => Value, spares: readonly Variable[]): void {
  for (const half of [0, 1]) local.set(spares[half], i64.add(sum(half), loadHalf(constants, lane, half)));
  store(STATE, lane, joinHalves(spares[0], spares[1], spares[2]));
}

const total = (term: (lane: number) => Value): Value =>
  LANES.slice(1).reduce((sum, lane) => i64.add(sum, term(lane)), term(0));

/** Returns a function that multiplies the state by the matrix, then adds the row of constants that it is given. */
function linearLayer(matrix: Matrix) {
  return func({ in: [i32], locals: LOCALS, out: [] }, ([constants], spares) => {
    for (const lane of LANES) store(A, lane, load(STATE, lane));
    for (const row of LANES) {
      const sum = (half: number) => total((column) => i64.mul(loadHalf(A, column, half), BigInt(matrix(row, column))));
      storeSum(row, constants, sum, spares);
    }
  });
}

const partialRound = func({ in: [i32, i32], locals: LOCALS, out: [] }, ([constants, diagonal], [a, b, ...spares]) => {
  local.set(a, load(STATE, 0));
  local.set(b, multiply(a, a, spares));
  local.set(a, multiply(a, b, spares));
  local.set(b, multiply(b, b, spares));
  store(STATE, 0, multiply(a, b, spares));
  call(multiplyRows, [A, STATE, diagonal]);
  local.set(
    a,
    total((lane) => low(load(STATE, lane))),
  );
  local.set(
    b,
    total((lane) => high(load(STATE, lane))),
  );
  for (const lane of LANES) storeSum(lane, constants, (half) => i64.add(loadHalf(A, lane, half), [a, b][half]), spares);
});

const finish = func({ in: [], locals: [i64, i64], out: [] }, (_, [value, spare]) => {
  for (const lane of LANES) {
    local.set(value, load(STATE, lane));
    store(STATE, lane, canonical(value, spare));
  }
});

const rpoLayer = linearLayer(rpoMatrix);

const rpo = func({ in: [], out: [] }, () => {
  for (const [step, constants] of RPO_ROWS.entries()) {
    call(rpoLayer, [constants]);
    call(step % 2 === 0 ? seventhPower : seventhRoot);
  }
  call(finish);
});

type Layer = ReturnType<typeof linearLayer>;

/** Each layer adds the constants of the round after it. */
function poseidon2With({ matrix, diagonal }: Poseidon2Layers, firstLayer?: Layer) {
  const [externalLayer, diagonalRow] = [linearLayer(matrix), allocate(diagonal)];
  return func({ in: [], out: [] }, () => {
    call(firstLayer ?? externalLayer, [POSEIDON2_ROWS[0]]);
    for (const [round, full] of POSEIDON2_ROUNDS.entries()) {
      const constants = POSEIDON2_ROWS[round + 1] ?? ZEROS;
      if (full) {
        call(seventhPower);
        call(externalLayer, [constants]);
      } else call(partialRound, [constants, diagonalRow]);
    }
    call(finish);
  });
}

const permutations = {
  rpo,
  poseidon2: poseidon2With(REFERENCE_LAYERS),
  poseidon2Plonky3: poseidon2With(PLONKY3_LAYERS),
  // The caller of this one applies the first layer itself.
  plonky3Rounds: poseidon2With(
    PLONKY3_LAYERS,
    linearLayer((row, column) => Number(row === column)),
  ),
};

export function kernelBytes(): Uint8Array {
  const image = concat(rows.flat().map(u64Bytes));
  return Module({ exports: { ...permutations, memory: memory({ min: 1, max: 1 }, image) } }).toBytes();
}

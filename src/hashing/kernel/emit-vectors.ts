// Build time only: shorthands for the vector instructions that the kernel is made of.
import { type Input, i8x16, i32, importMemory, type Local, local, type StackVar, v128 } from 'wasmati';
import { JOB_WORDS, LANES, MEMORY_PAGES, ROW_SIZE, VECTOR_SIZE } from './layout.js';

export type Vector = Local<'v128'>;
/** A vector on the stack. */
export type Result = StackVar<'v128'>;

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** Declares locals for `func`. */
export function vectorLocals(count: number): [typeof v128, ...(typeof v128)[]] {
  return [v128, ...range(count - 1).map(() => v128)];
}

/** The address of a vector in an array of rows. */
export function nth(array: number, index: number): number {
  return array + index * ROW_SIZE;
}

/** The addresses of the variables of four lanes. The two groups have the two halves of each row. */
export const GROUPS = range(LANES / 4).map((index) => {
  let next = index * VECTOR_SIZE;
  const variable = (rows: number): number => {
    next = nth(next, rows);
    return nth(next, -rows);
  };
  return {
    firstLane: index * 4,
    job: variable(JOB_WORDS),
    /** The address of each lane's block. It goes on past the last one while other lanes have more. */
    position: variable(1),
    /** This is all ones in the lanes whose result counts. */
    active: variable(1),
    message: variable(16),
    initial: variable(16),
    /** The state after the part of round 1 that is the same for every block of output. */
    shared: variable(16),
    scratch: variable(16),
  };
});
export type Group = (typeof GROUPS)[number];

/** The kernel and its rounds are separate modules, which import one memory. */
export function kernelMemory(): ReturnType<typeof importMemory> {
  return Object.assign(importMemory({ min: MEMORY_PAGES, max: MEMORY_PAGES }), { module: 'kernel', string: 'memory' });
}

export function load(address: number, base: Input<'i32'> = 0): Result {
  return v128.load({ offset: address }, base);
}

/** Stores a local, or what a function leaves on the stack, where it has to lie above the address. */
export function store(address: number, value: Vector | (() => unknown), base?: Local<'i32'>): void {
  if (base) local.get(base);
  else i32.const(0);
  if (typeof value === 'function') value();
  else local.get(value);
  v128.store({ offset: address });
}

type SixteenBytes = Parameters<typeof v128.const<'i8x16'>>[1];

/** Given as bytes, since wasmati refuses words of 2^31 and more. */
export function constant(word: number): Result {
  return v128.const('i8x16', range(16).map((byte) => (word >>> (8 * (byte & 3))) & 0xff) as SixteenBytes);
}

/** The pattern with which a swizzle rotates each word to the right by whole bytes. */
export function byteRotation(bytes: number): Result {
  return v128.const('i8x16', range(16).map((byte) => (byte & ~3) | ((byte + bytes) & 3)) as SixteenBytes);
}

/** Picks four of the eight words of two vectors. */
function pick(first: Vector, second: Vector, words: number[]): Result {
  local.get(first);
  local.get(second);
  return i8x16.shuffle(words.flatMap((word) => range(4).map((byte) => word * 4 + byte)) as SixteenBytes);
}

export const TRANSPOSE_LOCALS = 8;

/** Hands the columns of a 4 × 4 matrix of words to `use`. Each pattern is one instruction on x64 and on arm64. */
export function transpose(
  locals: Vector[],
  row: (index: number) => Result,
  use: (index: number, column: Vector) => void,
): void {
  const [a, b, c, d, lowAB, highAB, lowCD, highCD] = locals;
  for (const [index, target] of [a, b, c, d].entries()) local.set(target, row(index));
  local.set(lowAB, pick(a, b, [0, 4, 1, 5]));
  local.set(highAB, pick(a, b, [2, 6, 3, 7]));
  local.set(lowCD, pick(c, d, [0, 4, 1, 5]));
  local.set(highCD, pick(c, d, [2, 6, 3, 7]));
  local.set(a, pick(lowAB, lowCD, [0, 1, 4, 5]));
  local.set(b, pick(lowAB, lowCD, [2, 3, 6, 7]));
  local.set(c, pick(highAB, highCD, [0, 1, 4, 5]));
  local.set(d, pick(highAB, highCD, [2, 3, 6, 7]));
  for (const [index, column] of [a, b, c, d].entries()) use(index, column);
}

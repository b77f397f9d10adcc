// These functions emit field arithmetic as WebAssembly, without branches. Values may be any u64 until a permutation ends.
import { i32, i64, type Local, local, type StackVar } from 'wasmati';

export type Variable = Local<'i64'>;
export type Value = StackVar<'i64'>;

/** This is both the mask of a low half and 2^64 modulo the field's order. */
const LOW = 2n ** 32n - 1n;

export const low = (value: Variable | Value): Value => i64.and(value, LOW);
export const high = (value: Variable | Value): Value => i64.shr_u(value, 32n);

/** Returns what a carry or a borrow is worth, if `a < b` shows one. */
const overflow = (a: Variable, b: Variable): Value => i64.extend_i32_u(i32.sub(0, i64.lt_u(a, b)));

/** Computes `bottom + top * 2^64` for a `top` of 32 bits, and overwrites both. */
function fold(bottom: Variable, top: Variable): Value {
  local.set(top, i64.sub(i64.shl(top, 32n), top));
  local.set(bottom, i64.add(bottom, top));
  return i64.add(local.get(bottom), overflow(bottom, top));
}

/** Computes `lows + highs * 2^32` for two sums of halves, and overwrites both and `spare`. */
export function joinHalves(lows: Variable, highs: Variable, spare: Variable): Value {
  local.set(highs, i64.add(high(lows), highs));
  local.set(spare, high(highs));
  local.set(lows, i64.or(i64.shl(highs, 32n), low(lows)));
  return fold(lows, spare);
}

/** WebAssembly has no 128-bit product, so this builds one from halves. It overwrites the four spares. */
export function multiply(a: Variable, b: Variable, [first, second, bottom, top]: readonly Variable[]): Value {
  local.set(bottom, i64.mul(low(a), low(b)));
  local.set(top, i64.mul(low(a), high(b)));
  local.set(first, i64.add(high(bottom), top));
  local.set(second, i64.add(a === b ? local.get(top) : i64.mul(high(a), low(b)), low(first)));
  local.set(top, i64.add(i64.add(i64.mul(high(a), high(b)), high(first)), high(second)));
  local.set(bottom, i64.or(i64.shl(second, 32n), low(bottom)));
  // 2^96 is -1 in this field.
  local.set(first, high(top));
  local.set(bottom, i64.sub(i64.sub(bottom, first), overflow(bottom, first)));
  local.set(top, low(top));
  return fold(bottom, top);
}

/** Reduces a value to below the field's order. Adding 2^64 - p carries exactly when p has to be taken off. */
export function canonical(value: Variable, spare: Variable): Value {
  local.set(spare, i64.add(value, LOW));
  return i64.add(local.get(value), overflow(spare, value));
}

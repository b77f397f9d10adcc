// Callers in JavaScript can pass anything, and DataView and Uint8Array convert a wrong value instead of refusing it.
import { isUint8Array } from 'node:util/types';
import { type ErrorPlace, SnapcodecError } from '../errors.js';

/** The error for a value that does not fit its wire type. */
export function unwritable(reason: string, place: ErrorPlace = {}): SnapcodecError {
  return new SnapcodecError('CANNOT_CONVERT', reason, place);
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return `${value}`;
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'object') return 'an object';
  return typeof value === 'number' || typeof value === 'bigint' ? `the ${typeof value} ${value}` : `a ${typeof value}`;
}

export function wrongType(expected: string, value: unknown): SnapcodecError {
  return unwritable('the value has the wrong type', { expected, found: describe(value) });
}

export function checkObject(value: unknown): void {
  if (typeof value !== 'object' || value === null) throw wrongType('an object', value);
}

/** A Uint8Array from another realm, such as a test runner's sandbox, fails `instanceof` but is accepted. */
export function checkBytes(value: Uint8Array, length?: number): void {
  if (!(value instanceof Uint8Array) && !isUint8Array(value)) throw wrongType('a Uint8Array', value);
  if (length !== undefined && value.length !== length)
    throw unwritable('wrong length', { expected: `${length} bytes`, found: `${value.length}` });
}

export function checkBoolean(value: boolean): void {
  if (typeof value !== 'boolean') throw wrongType('true or false', value);
}

export function checkU64(value: bigint): void {
  if (typeof value !== 'bigint') throw wrongType('a bigint', value);
  if (BigInt.asUintN(64, value) !== value) throw unwritable('the value does not fit a u64', { found: `${value}` });
}

export function checkList(value: { readonly length: number }): void {
  if (typeof value !== 'object' || value === null || !(Symbol.iterator in value) || !Number.isInteger(value.length))
    throw wrongType('an array, or an iterable with a length', value);
}

// Turns decoded wire values into JSON.
import { toBase58 } from './base58.js';
import { bufferOf } from './bytes.js';
import { Float64 } from './scalars.js';

export type Leaf = string | number | boolean | null;

/** 64-bit integers become decimal strings, keys and hashes base58, other bytes base64. A list or a struct is no leaf. */
export function leafOf(value: unknown, name: string): Leaf | undefined {
  if (typeof value === 'bigint') return `${value}`;
  if (value instanceof Float64) return Number.isFinite(value.value) ? value.value : `${value.value}`;
  if (value instanceof Uint8Array) {
    return value.length === 32 && name !== 'data' && name !== 'unknown'
      ? toBase58(value)
      : bufferOf(value).toString('base64');
  }
  return typeof value === 'object' && value !== null ? undefined : ((value ?? null) as Leaf);
}

export function isList(value: object): value is Iterable<unknown> {
  return Symbol.iterator in value;
}

export function fieldsOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, field]) => field !== undefined);
}

/** Yields JSON in small pieces, because the text for a mainnet manifest is longer than a string can be. */
export function* jsonPieces(value: unknown, name = '', indent = '\n'): Generator<string> {
  const leaf = leafOf(value, name);
  if (leaf !== undefined) {
    yield JSON.stringify(leaf);
    return;
  }
  const container = value as object;
  const inner = `${indent}  `;
  let separator = '';
  if (isList(container)) {
    yield '[';
    for (const item of container) {
      yield separator + inner;
      yield* jsonPieces(item, name, inner);
      separator = ',';
    }
  } else {
    yield '{';
    for (const [field, item] of fieldsOf(container)) {
      yield `${separator}${inner}${JSON.stringify(field)}: `;
      yield* jsonPieces(item, field, inner);
      separator = ',';
    }
  }
  yield (separator && indent) + (isList(container) ? ']' : '}');
}

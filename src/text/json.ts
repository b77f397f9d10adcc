// JSON as Agave writes it. `JSON.stringify` refuses a bigint, and cannot tell the double 1.0 from the integer 1.
import { jsonFloat } from './floats.js';

/** A number that Agave holds as a double, and so writes with a point or an exponent. */
export class Float {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** JSON text that is written as it is. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A bigint is written as bare digits, and a member that is undefined is left out. */
export type Json = null | boolean | string | number | bigint | Float | RawJson | readonly Json[] | JsonObject;
export type JsonObject = { readonly [key: string]: Json | undefined };

function write(value: Json, keysOf: (object: JsonObject) => string[]): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return `${value}`;
  if (value instanceof Float) return jsonFloat(value.value);
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return `[${value.map((item) => write(item, keysOf)).join(',')}]`;
  let text = '';
  for (const key of keysOf(value as JsonObject)) {
    const member = (value as JsonObject)[key];
    if (member !== undefined) text += `${text && ','}${JSON.stringify(key)}:${write(member, keysOf)}`;
  }
  return `{${text}}`;
}

/** Writes an object's keys in the order in which they were added. */
export function toJson(value: Json): string {
  return write(value, Object.keys);
}

/** Writes an object's keys in the order of their UTF-8 bytes, as Agave does with JSON that it has read. */
export function toSortedJson(value: Json): string {
  return write(value, (object) => Object.keys(object).sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))));
}

/** JSON for programs: a u64 or an i64 is a bigint, and every other number is a number. */
export type JsonValue = null | boolean | string | number | bigint | JsonValue[] | { [key: string]: JsonValue };

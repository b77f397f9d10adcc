import { Cursor } from './cursor.js';
import { type Encoded, flatten, Writer } from './writer.js';

export { unwritable } from './writable.js';

/** What a wire type is made of. The tests derive their generators from it, so that a new field is covered at once. */
export type Shape =
  | { kind: 'integer'; size: number; signed: boolean }
  | { kind: 'bool' | 'float' | 'string' | 'unit' }
  | { kind: 'bytes'; length?: number }
  | { kind: 'option'; item: Wire<unknown> }
  | { kind: 'list'; item: Wire<unknown>; length?: number }
  | { kind: 'struct' | 'variants'; fields: Record<string, Wire<unknown>> };

/** One declaration of a wire type: its decoder, its encoder and, through `ValueOf`, its TypeScript type. */
export interface Wire<T> {
  /** The fewest bytes that a value takes. Counts are checked against it before anything is allocated. */
  readonly minSize: number;
  /** Set if every value takes this many bytes and any bytes make a value, so that a run of them is skipped at once. */
  readonly plainSize?: number;
  /** Missing for a type that is written by hand or with `transform`. */
  readonly shape?: Shape;
  /** Byte strings in the result are views of the input. */
  read(cursor: Cursor): T;
  /** Throws CANNOT_CONVERT for a value that reading would not give back. */
  write(writer: Writer, value: T): void;
  /** Checks a value as `read` does, without building it. Optional: `read` serves if it is missing. */
  skip?(cursor: Cursor): void;
}

export type ValueOf<W> = W extends Wire<infer T> ? T : never;

export function skip(wire: Wire<unknown>, cursor: Cursor): void {
  if (wire.skip) wire.skip(cursor);
  else if (wire.plainSize !== undefined) cursor.advance(wire.plainSize);
  else wire.read(cursor);
}

/** Decodes a value that must fill `bytes` exactly. */
export function decode<T>(wire: Wire<T>, bytes: Uint8Array): T {
  const cursor = new Cursor(bytes);
  const value = wire.read(cursor);
  if (cursor.remaining > 0) throw cursor.error(`${cursor.remaining} bytes follow the end of the data`);
  return value;
}

export function encodeInChunks<T>(wire: Wire<T>, value: T): Encoded {
  const writer = new Writer();
  wire.write(writer, value);
  return writer.finish();
}

export function encode<T>(wire: Wire<T>, value: T): Uint8Array {
  return flatten(encodeInChunks(wire, value));
}

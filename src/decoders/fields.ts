// The field types that the decoders share. Most of them decode straight to the form in which `jsonParsed` shows a value.
import { address } from '../binary/base58.js';
import { bufferOf, isZero } from '../binary/bytes.js';
import { type Fields, type StructOf, struct, transform } from '../binary/combinators.js';
import { Cursor } from '../binary/cursor.js';
import { fixedBytes, u64 } from '../binary/scalars.js';
import type { Wire } from '../binary/wire.js';
import { SnapcodecError } from '../errors.js';
import type { Json } from '../text/json.js';
import { keyText } from '../text/key-digits.js';

/** The member `parsed` of `jsonParsed`. Every decoder adds its keys in alphabetical order, which is Agave's. */
export type Parsed = { info?: Json; type: string };

/** Decodes the start of an account's data, which is often longer than its state. The result is undefined if it does not parse. */
export function tryRead<T>(wire: Wire<T>, data: Uint8Array): T | undefined {
  // Most accounts are wallets without data, and an exception for each would be slow.
  if (data.length < wire.minSize) return undefined;
  try {
    return wire.read(new Cursor(data));
  } catch (error) {
    if (error instanceof SnapcodecError) return undefined;
    throw error;
  }
}

/** A struct that is declared in stored order, and whose value has its keys in alphabetical order. */
export function shown<F extends Fields>(fields: F): Wire<StructOf<F>> {
  const names = Object.keys(fields).sort() as (keyof F)[];
  const reorder = (stored: StructOf<F>) => {
    const value = {} as StructOf<F>;
    for (const name of names) value[name] = stored[name];
    return value;
  };
  return transform(struct(fields), reorder, (value) => value);
}

export function toBase64(bytes: Uint8Array): string {
  return bufferOf(bytes).toString('base64');
}

/** An address or a hash, in base58. */
export const key: Wire<string> = transform(fixedBytes(32), keyText, address);

/** An integer that Agave shows as a string. */
export function asText(wire: Wire<bigint>): Wire<string> {
  return transform(wire, (value) => `${value}`, BigInt);
}

export const u64Text = asText(u64);

export const feeCalculator = shown({ lamportsPerSignature: u64Text });

/** A value of fixed size that is absent if all its bytes are zero. */
export function unlessZero<T>(wire: Wire<T>): Wire<T | null> {
  const size = wire.minSize;
  return {
    minSize: size,
    read(cursor) {
      const start = cursor.offset;
      const value = wire.read(cursor);
      return isZero(cursor.bytes, start, start + size) ? null : value;
    },
    write: (writer, value) => (value === null ? writer.bytes(new Uint8Array(size)) : wire.write(writer, value)),
  };
}

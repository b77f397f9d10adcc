import { within } from '../errors.js';
import type { Cursor } from './cursor.js';
import { bool, u32, u64 } from './scalars.js';
import { skip, type ValueOf, type Wire } from './wire.js';
import { checkBytes, checkList, checkObject, unwritable, wrongType } from './writable.js';

export type Fields = Record<string, Wire<unknown>>;
export type StructOf<F extends Fields> = { -readonly [K in keyof F]: ValueOf<F[K]> };

/** Named fields, in the order in which they are declared. */
export function struct<F extends Fields>(fields: F): Wire<StructOf<F>> {
  const names = Object.keys(fields);
  const wires = Object.values(fields);
  const minSize = wires.reduce((size, wire) => size + wire.minSize, 0);
  const plainSize = wires.every((wire) => wire.plainSize !== undefined) ? minSize : undefined;
  return {
    minSize,
    plainSize,
    shape: { kind: 'struct', fields },
    read(cursor) {
      const value: Record<string, unknown> = {};
      let index = 0;
      try {
        for (; index < wires.length; index++) value[names[index]] = wires[index].read(cursor);
      } catch (error) {
        throw within(error, names[index]);
      }
      return value as StructOf<F>;
    },
    write(writer, value) {
      checkObject(value);
      let index = 0;
      try {
        for (; index < wires.length; index++) wires[index].write(writer, value[names[index]]);
      } catch (error) {
        throw within(error, names[index]);
      }
    },
    skip(cursor) {
      let index = 0;
      try {
        for (; index < wires.length; index++) skip(wires[index], cursor);
      } catch (error) {
        throw within(error, names[index]);
      }
    },
  };
}

/** A flag byte, then the value if it is 1. None is `null`. */
export function option<T>(wire: Wire<T>): Wire<T | null> {
  return {
    minSize: 1,
    shape: { kind: 'option', item: wire },
    read: (cursor) => (bool.read(cursor) ? wire.read(cursor) : null),
    write(writer, value) {
      bool.write(writer, value !== null);
      if (value !== null) wire.write(writer, value);
    },
  };
}

/** Another view of the same bytes. `from` may throw `cursor.error(...)` to refuse a value. */
export function transform<Raw, T>(
  wire: Wire<Raw>,
  from: (raw: Raw, cursor: Cursor) => T,
  to: (value: T) => Raw,
): Wire<T> {
  return {
    minSize: wire.minSize,
    read: (cursor) => from(wire.read(cursor), cursor),
    write: (writer, value) => wire.write(writer, to(value)),
  };
}

/** bincode's count of items. Beyond 2^53 it is inexact, and `readCount` refuses it long before. */
export const u64Count: Wire<number> = transform(u64, Number, BigInt);

/** Reads a count, and refuses it at once if that many items cannot fit in what is left. */
export function readCount(cursor: Cursor, itemSize: number, count: Wire<number> = u64Count): number {
  const offset = cursor.offset;
  const length = count.read(cursor);
  const most = Math.floor(cursor.remaining / Math.max(itemSize, 1));
  if (length > most) {
    throw cursor.error('a count exceeds the bytes that are left', {
      offset,
      expected: `at most ${most}`,
      found: `${length}`,
    });
  }
  return length;
}

/** Exactly `length` items, with no count in front. */
export function array<T>(item: Wire<T>, length: number): Wire<T[]> {
  return {
    minSize: item.minSize * length,
    plainSize: item.plainSize === undefined ? undefined : item.plainSize * length,
    shape: { kind: 'list', item, length },
    read(cursor) {
      const items: T[] = [];
      try {
        while (items.length < length) items.push(item.read(cursor));
      } catch (error) {
        throw within(error, items.length);
      }
      return items;
    },
    write(writer, items) {
      checkList(items);
      if (items.length !== length)
        throw unwritable('wrong length', { expected: `${length} items`, found: `${items.length}` });
      let index = 0;
      try {
        for (; index < length; index++) item.write(writer, items[index]);
      } catch (error) {
        throw within(error, index);
      }
    },
  };
}

/** Checks `length` items without building them. */
export function skipItems(item: Wire<unknown>, length: number, cursor: Cursor): void {
  if (item.plainSize !== undefined) {
    cursor.advance(item.plainSize * length);
    return;
  }
  let index = 0;
  try {
    for (; index < length; index++) skip(item, cursor);
  } catch (error) {
    throw within(error, index);
  }
}

/** A count, then the items, all decoded at once. For what can be long, see `sequence`. */
export function vec<T>(item: Wire<T>, count: Wire<number> = u64Count): Wire<T[]> {
  return {
    minSize: count.minSize,
    shape: { kind: 'list', item },
    read: (cursor) => array(item, readCount(cursor, item.minSize, count)).read(cursor),
    write(writer, items) {
      checkList(items);
      count.write(writer, items.length);
      array(item, items.length).write(writer, items);
    },
    skip: (cursor) => skipItems(item, readCount(cursor, item.minSize, count), cursor),
  };
}

/** A count, then that many bytes. */
export function bytes(count: Wire<number> = u64Count): Wire<Uint8Array> {
  return {
    minSize: count.minSize,
    shape: { kind: 'bytes' },
    read: (cursor) => cursor.borrow(readCount(cursor, 1, count)),
    write(writer, value) {
      checkBytes(value);
      count.write(writer, value.length);
      writer.bytes(value);
    },
  };
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function string(count: Wire<number> = u64Count): Wire<string> {
  const from = (raw: Uint8Array, cursor: Cursor): string => {
    try {
      return utf8.decode(raw);
    } catch {
      throw cursor.error('a string is not UTF-8', { offset: cursor.offset - raw.length });
    }
  };
  const to = (text: string): Uint8Array => {
    if (typeof text !== 'string') throw wrongType('a string', text);
    // TextEncoder would replace half of a surrogate pair with U+FFFD.
    if (/\p{Surrogate}/u.test(text)) throw unwritable('the string is not valid Unicode');
    return new TextEncoder().encode(text);
  };
  return { ...transform(bytes(count), from, to), shape: { kind: 'string' } };
}

export type VariantOf<F extends Fields> = {
  [K in keyof F & string]: {
    /** The name of the variant. */
    type: K;
    /** The variant's payload, or null if it has none. */
    value: ValueOf<F[K]>;
  };
}[keyof F & string];

/** A Rust enum: a tag, which is the variant's place among those declared, then its payload. */
export function variants<F extends Fields>(cases: F, tag: Wire<number> = u32): Wire<VariantOf<F>> {
  const names = Object.keys(cases);
  const wires = Object.values(cases);
  return {
    minSize: tag.minSize + Math.min(...wires.map((wire) => wire.minSize)),
    shape: { kind: 'variants', fields: cases },
    read(cursor) {
      const offset = cursor.offset;
      const index = tag.read(cursor);
      if (index >= names.length) {
        throw cursor.error('unknown variant', { offset, expected: `a tag below ${names.length}`, found: `${index}` });
      }
      try {
        return { type: names[index], value: wires[index].read(cursor) } as VariantOf<F>;
      } catch (error) {
        throw within(error, names[index]);
      }
    },
    write(writer, variant) {
      checkObject(variant);
      const { type, value } = variant;
      const index = names.indexOf(type);
      if (index < 0) throw unwritable('unknown variant', { found: String(type) });
      tag.write(writer, index);
      try {
        wires[index].write(writer, value);
      } catch (error) {
        throw within(error, type);
      }
    },
  };
}

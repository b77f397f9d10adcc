import { within } from '../errors.js';
import { readCount, skipItems, struct, u64Count } from './combinators.js';
import { Cursor } from './cursor.js';
import type { Wire } from './wire.js';
import { checkList, unwritable } from './writable.js';
import { type Encoded, Writer } from './writer.js';

/** Items that can be iterated any number of times. An array is one. */
export interface Sequence<T> extends Iterable<T> {
  /** The number of items. */
  readonly length: number;
}

/** A validated byte range that builds its items only while it is iterated. */
export class EncodedSequence<T> implements Sequence<T> {
  readonly item: Wire<T>;
  readonly length: number;
  readonly bytes: Uint8Array;

  constructor(item: Wire<T>, length: number, bytes: Uint8Array) {
    this.item = item;
    this.length = length;
    this.bytes = bytes;
  }

  *[Symbol.iterator](): Iterator<T> {
    const cursor = new Cursor(this.bytes);
    for (let index = 0; index < this.length; index++) yield this.item.read(cursor);
  }
}

/** Like `Array.map`, but it runs again on each iteration, so that no item stays in memory. */
export function mapSequence<T, U>(items: Sequence<T>, change: (item: T) => U): Sequence<U> {
  return {
    length: items.length,
    *[Symbol.iterator]() {
      for (const item of items) yield change(item);
    },
  };
}

/** Like `Array.filter`, but it runs again on each iteration, and once more to find the length. */
export function filterSequence<T>(items: Sequence<T>, keep: (item: T) => boolean): Sequence<T> {
  let length = 0;
  for (const item of items) if (keep(item)) length++;
  if (length === items.length) return items;
  return {
    length,
    *[Symbol.iterator]() {
      for (const item of items) if (keep(item)) yield item;
    },
  };
}

export function concatSequences<T>(...parts: Sequence<T>[]): Sequence<T> {
  return {
    length: parts.reduce((length, part) => length + part.length, 0),
    *[Symbol.iterator]() {
      for (const part of parts) yield* part;
    },
  };
}

const CHUNK_SIZE = 1 << 20;

function writeItem<T>(item: Wire<T>, writer: Writer, value: T, index: number): void {
  try {
    item.write(writer, value);
  } catch (error) {
    throw within(error, index);
  }
}

/** Encodes items of one size only when their bytes are asked for, so that a long list is never in memory whole. */
function encodeLater<T>(item: Wire<T>, items: Sequence<T>): Encoded {
  return {
    size: item.minSize * items.length,
    *chunks() {
      let writer = new Writer();
      let written = 0;
      for (const value of items) {
        writeItem(item, writer, value, written++);
        if (writer.size < CHUNK_SIZE) continue;
        yield* writer.finish().chunks();
        writer = new Writer();
      }
      checkLength(items, written);
      yield* writer.finish().chunks();
    },
  };
}

function checkLength(items: Sequence<unknown>, written: number): void {
  if (written !== items.length) {
    throw unwritable('a sequence has another length than it states', {
      expected: `${items.length}`,
      found: `${written}`,
    });
  }
}

/** The bytes of `vec`, for vectors that reach gigabytes: checked on reading, decoded on iteration, copied on writing. */
export function sequence<T>(item: Wire<T>): Wire<Sequence<T>> {
  return {
    minSize: u64Count.minSize,
    shape: { kind: 'list', item },
    read(cursor) {
      const length = readCount(cursor, item.minSize);
      const start = cursor.offset;
      skipItems(item, length, cursor);
      return new EncodedSequence(item, length, cursor.bytes.subarray(start, cursor.offset));
    },
    write(writer, items) {
      checkList(items);
      u64Count.write(writer, items.length);
      if (items instanceof EncodedSequence && items.item === item) {
        writer.bytes(items.bytes);
      } else if (item.plainSize !== undefined && item.plainSize * items.length > CHUNK_SIZE) {
        writer.append(encodeLater(item, items));
      } else {
        let written = 0;
        for (const value of items) writeItem(item, writer, value, written++);
        checkLength(items, written);
      }
    },
    skip: (cursor) => skipItems(item, readCount(cursor, item.minSize), cursor),
  };
}

/** One entry of a map. */
export interface Entry<K, V> {
  /** The entry's key. */
  key: K;
  /** The value under that key. */
  value: V;
}

/** A bincode map as its entries in wire order. That order is arbitrary, and keeping it keeps the bytes. */
export function map<K, V>(key: Wire<K>, value: Wire<V>): Wire<Sequence<Entry<K, V>>> {
  return sequence(struct({ key, value }));
}

import { equal } from '../../binary/bytes.js';
import { array, bytes, struct, transform, vec } from '../../binary/combinators.js';
import { Cursor } from '../../binary/cursor.js';
import { fixedBytes, u8, u64 } from '../../binary/scalars.js';
import { encode, unwritable, type Wire } from '../../binary/wire.js';
import { type ErrorPlace, SnapcodecError } from '../../errors.js';
import { MODULUS, type Word, type WordEntry } from '../field.js';

/** This cursor reads on past faults that leave the layout clear, so that they can be reported together. */
export class TolerantCursor extends Cursor {
  readonly faults: SnapcodecError[] = [];

  override advance(size: number): number {
    if (size <= this.remaining) return super.advance(size);
    throw new SnapcodecError('TRUNCATED', 'the file is truncated: it ends in the middle of a field', {
      offset: this.offset,
      expected: `${size} bytes`,
      found: `${this.remaining}`,
    });
  }
}

/** A cursor over one field of a file. Running out of bytes here does not mean that the file is truncated. */
class FieldCursor extends Cursor {
  readonly faults: SnapcodecError[] | undefined;

  constructor(outer: Cursor, start: number, end: number) {
    super(outer.bytes.subarray(0, end), start);
    this.faults = faultsOf(outer);
  }
}

function faultsOf(cursor: Cursor): SnapcodecError[] | undefined {
  return cursor instanceof TolerantCursor || cursor instanceof FieldCursor ? cursor.faults : undefined;
}

/** Returns a cursor over a part of the same bytes. It keeps their offsets, and is as tolerant as the outer one. */
export function cursorWithin(outer: Cursor, start: number, end: number): Cursor {
  return new FieldCursor(outer, start, end);
}

/** A damaged file can have a fault in every few bytes, and an error is costly to make. */
const MOST_FAULTS = 20;

export function tolerate(cursor: Cursor, fault: () => SnapcodecError): void {
  const faults = faultsOf(cursor);
  if (!faults) throw fault();
  if (faults.length < MOST_FAULTS) faults.push(fault());
}

/** Reports bytes that would not be written back as they are. It is for a value that does not keep their order. */
export function canonical<T>(wire: Wire<T>, reason: string): Wire<T> {
  return {
    ...wire,
    read(cursor) {
      const offset = cursor.offset;
      const value = wire.read(cursor);
      if (!equal(encode(wire, value), cursor.bytes.subarray(offset, cursor.offset)))
        tolerate(cursor, () => cursor.error(reason, { offset }));
      return value;
    },
  };
}

export interface Objection extends ErrorPlace {
  reason: string;
}

/** Refuses, when reading and when writing, the values to which `object` has an objection. */
export function checked<T>(wire: Wire<T>, object: (value: T) => Objection | undefined): Wire<T> {
  return {
    minSize: wire.minSize,
    read(cursor) {
      const offset = cursor.offset;
      const value = wire.read(cursor);
      const objection = object(value);
      if (objection) throw cursor.error(objection.reason, { offset, ...objection });
      return value;
    },
    write(writer, value) {
      const objection = object(value);
      if (objection) throw unwritable(objection.reason, objection);
      wire.write(writer, value);
    },
  };
}

export function atMost<T extends number | bigint>(wire: Wire<T>, most: T, reason: string): Wire<T> {
  return checked(wire, (value) =>
    value > most ? { reason, expected: `at most ${most}`, found: `${value}` } : undefined,
  );
}

/** Declares a field that this protocol lacks. It takes no bytes, and only `value` can be written. */
export function absent<const T>(value: T): Wire<T> {
  return checked<T>({ minSize: 0, read: () => value, write: () => {} }, (given) =>
    given === value ? undefined : { reason: 'this protocol has no such field' },
  );
}

/** Declares a field that this protocol has, although others lack it. */
export function present<T>(wire: Wire<T>): Wire<T | null> {
  return transform<T, T | null>(
    wire,
    (value) => value,
    (value) => {
      if (value === null) throw unwritable('this protocol needs the field');
      return value;
    },
  );
}

/** Declares a byte that stands for a name. */
export function named<const Name extends string>(noun: string, codes: Partial<Record<Name, number>>): Wire<Name> {
  const names = Object.keys(codes) as Name[];
  return transform(
    u8,
    (code, cursor) => {
      const name = names.find((candidate) => codes[candidate] === code);
      if (name !== undefined) return name;
      throw cursor.error(`unknown ${noun}`, { offset: cursor.offset - 1, found: `${code}` });
    },
    (name) => {
      const code = codes[name];
      if (code === undefined) throw unwritable(`this protocol has no such ${noun}`, { found: name });
      return code;
    },
  );
}

function withPrefix<T>(prefix: Uint8Array, reason: string, wire: Wire<T>): Wire<T> {
  const mark = checked(fixedBytes(prefix.length), (found) => (equal(found, prefix) ? undefined : { reason }));
  return {
    minSize: mark.minSize + wire.minSize,
    read(cursor) {
      mark.read(cursor);
      return wire.read(cursor);
    },
    write(writer, value) {
      mark.write(writer, prefix);
      wire.write(writer, value);
    },
  };
}

/** Puts fixed letters in front of a value. */
export function withMagic<T>(magic: string, wire: Wire<T>): Wire<T> {
  return withPrefix(Buffer.from(magic), `no "${magic}" mark`, wire);
}

/** Puts a fixed byte in front of a value. `noun` says what the byte is. */
export function withByte<T>(byte: number, noun: string, wire: Wire<T>): Wire<T> {
  return withPrefix(Uint8Array.of(byte), `unknown ${noun}`, wire);
}

/** Looks at a byte ahead without moving. */
export function peek(cursor: Cursor, ahead: number): number {
  cursor.offset = cursor.advance(ahead + 1);
  return cursor.bytes[cursor.offset + ahead];
}

function vintSize(value: bigint): number {
  return Math.min(9, Math.ceil(value.toString(2).length / 7));
}

/** Miden's varint has one to nine bytes. The zero bits at the low end of the first say how many more follow. */
export const vint: Wire<number> = {
  minSize: 1,
  read(cursor) {
    const offset = cursor.offset;
    const first = peek(cursor, 0);
    const size = first === 0 ? 9 : 32 - Math.clz32(first & -first);
    const raw = cursor.borrow(size);
    if (size === 1) return first >> 1;
    const value = raw.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n) >> BigInt(Math.min(size, 8));
    if (size > vintSize(value)) tolerate(cursor, () => cursor.error('a varint is longer than it need be', { offset }));
    return Number(value);
  },
  write(writer, value) {
    const size = vintSize(BigInt(value));
    const raw = ((BigInt(value) << 1n) | 1n) << BigInt(size - 1);
    for (let at = 0; at < size; at++) u8.write(writer, Number((raw >> BigInt(8 * at)) & 0xffn));
  },
};

export const list = <T>(item: Wire<T>): Wire<T[]> => vec(item, vint);
export const blob = bytes(vint);

export const felt = atMost(u64, MODULUS - 1n, 'a number is not in the field');
export const word = array(felt, 4) as Wire<readonly bigint[]> as Wire<Word>;
export const wordEntry: Wire<WordEntry> = struct({ key: word, value: word });

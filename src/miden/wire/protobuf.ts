// Protobuf messages, declared once for reading and writing. @bufbuild/protobuf handles tags, varints and framing.
import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { copyOf, equal } from '../../binary/bytes.js';
import type { Cursor } from '../../binary/cursor.js';
import { u32, u64 } from '../../binary/scalars.js';
import { encode, unwritable, type Wire } from '../../binary/wire.js';
import { within } from '../../errors.js';
import { cursorWithin, type Objection, tolerate } from './primitives.js';

/** The type of a field. `read` gets a cursor that ends where the field's payload ends. */
export interface Type<T> {
  wireType: WireType;
  read(cursor: Cursor): T;
  /** Writes the payload, with its length in front if the wire type has one. */
  write(writer: BinaryWriter, value: T): void;
}

/** One field as it occurs in a message. Its payload runs from `start` to `end`. */
interface Occurrence {
  number: number;
  wireType: WireType;
  start: number;
  end: number;
}

/** One member of a decoded message. A oneof is a single member with several field numbers. */
export interface Member<T> {
  numbers: number[];
  read(occurrences: Occurrence[], cursor: Cursor): T;
  write(writer: BinaryWriter, value: T): void;
}

function readWith<T>(cursor: Cursor, read: (reader: BinaryReader) => T): T {
  const reader = new BinaryReader(cursor.bytes);
  reader.pos = cursor.offset;
  let value: T;
  try {
    value = read(reader);
  } catch {
    // The library's message can quote the input, which may be part of a secret key.
    throw cursor.error('a Protobuf tag or number is malformed or cut off');
  }
  cursor.advance(reader.pos - cursor.offset);
  return value;
}

/** The library's own uint32 drops high bits without a word, so the number is read whole. */
function readUint32(cursor: Cursor): number {
  const offset = cursor.offset;
  const value = Number(readWith(cursor, (reader) => reader.uint64()));
  if (value >= 2 ** 32) throw cursor.error('a number has more than 32 bits', { offset });
  return value;
}

function readOccurrence(cursor: Cursor): Occurrence {
  const [number, wireType] = readWith(cursor, (reader) => reader.tag());
  let start = cursor.offset;
  if (wireType === WireType.LengthDelimited) start = cursor.advance(readUint32(cursor));
  else readWith(cursor, (reader) => reader.skip(wireType, number));
  return { number, wireType, start, end: cursor.offset };
}

function readPayload<T>(type: Type<T>, { wireType, start, end }: Occurrence, cursor: Cursor): T {
  if (wireType !== type.wireType) throw cursor.error('a field has the wrong Protobuf type', { offset: start });
  const payload = cursorWithin(cursor, start, end);
  const value = type.read(payload);
  if (payload.remaining > 0) throw payload.error('a field is longer than its value');
  return value;
}

function writeField<T>(writer: BinaryWriter, number: number, type: Type<T>, value: T): void {
  type.write(writer.tag(number, type.wireType), value);
}

function fixed<T>(wireType: WireType, wire: Wire<T>): Type<T> {
  return { wireType, read: wire.read, write: (writer, value) => writer.raw(encode(wire, value)) };
}

export const fixed32 = fixed(WireType.Bit32, u32);
export const fixed64 = fixed(WireType.Bit64, u64);

export const uint32: Type<number> = {
  wireType: WireType.Varint,
  read: readUint32,
  write(writer, value) {
    if (value >>> 0 !== value) throw unwritable('a number does not fit in 32 bits');
    writer.uint32(value);
  },
};

/** A `bytes` or `string` field whose content has a layout of its own. */
export function bytesOf<T>(wire: Wire<T>): Type<T> {
  return {
    wireType: WireType.LengthDelimited,
    read: wire.read,
    write: (writer, value) => writer.bytes(encode(wire, value)),
  };
}

/** Gives another view of the same field. `from` may throw `cursor.error(...)` to refuse a value. */
export function converted<Raw, T>(
  type: Type<Raw>,
  from: (raw: Raw, cursor: Cursor) => T,
  to: (value: T) => Raw,
): Type<T> {
  return {
    wireType: type.wireType,
    read: (cursor) => from(type.read(cursor), cursor),
    write: (writer, value) => type.write(writer, to(value)),
  };
}

/** Refuses, when reading and when writing, the values to which `object` has an objection. */
export function restricted<T>(type: Type<T>, object: (value: T) => Objection | undefined): Type<T> {
  return {
    wireType: type.wireType,
    read(cursor) {
      const offset = cursor.offset;
      const value = type.read(cursor);
      const objection = object(value);
      if (objection) throw cursor.error(objection.reason, { offset, ...objection });
      return value;
    },
    write(writer, value) {
      const objection = object(value);
      if (objection) throw unwritable(objection.reason, objection);
      type.write(writer, value);
    },
  };
}

/** Protobuf would merge a field that occurs twice. No Miden writer repeats one, so that is taken for damage. */
function single(occurrences: Occurrence[], cursor: Cursor): Occurrence | undefined {
  if (occurrences.length > 1) throw cursor.error('a field occurs twice', { offset: occurrences[1].start });
  return occurrences[0];
}

/** A field that is left out when it has the value `absent`: null for an `optional` field, or a scalar's zero. */
export function omissible<T, const Absent>(number: number, type: Type<T>, absent: Absent): Member<T | Absent> {
  return {
    numbers: [number],
    read(occurrences, cursor) {
      const occurrence = single(occurrences, cursor);
      return occurrence ? readPayload(type, occurrence, cursor) : absent;
    },
    write(writer, value) {
      if (value !== absent) writeField(writer, number, type, value as T);
    },
  };
}

function theOnly(occurrences: Occurrence[], cursor: Cursor): Occurrence {
  const occurrence = single(occurrences, cursor);
  if (!occurrence) throw cursor.error('a field is missing');
  return occurrence;
}

/** A field that Miden's reader insists on. */
export function required<T>(number: number, type: Type<T>): Member<T> {
  return {
    numbers: [number],
    read: (occurrences, cursor) => readPayload(type, theOnly(occurrences, cursor), cursor),
    write: (writer, value) => writeField(writer, number, type, value),
  };
}

export function repeated<T>(number: number, type: Type<T>): Member<T[]> {
  return {
    numbers: [number],
    read: (occurrences, cursor) =>
      occurrences.map((occurrence, index) => {
        try {
          return readPayload(type, occurrence, cursor);
        } catch (error) {
          throw within(error, index);
        }
      }),
    write(writer, values) {
      for (const value of values) writeField(writer, number, type, value);
    },
  };
}

type Choice<Cases> = { [K in keyof Cases]: { type: K; value: Cases[K] } }[keyof Cases];

export function oneof<Cases>(cases: { [K in keyof Cases]: [number, Type<Cases[K]>] }): Member<Choice<Cases>> {
  const names = Object.keys(cases) as (keyof Cases)[];
  const numbers = names.map((name) => cases[name][0]);
  return {
    numbers,
    read(occurrences, cursor) {
      const occurrence = theOnly(occurrences, cursor);
      const type = names[numbers.indexOf(occurrence.number)];
      return { type, value: readPayload(cases[type][1], occurrence, cursor) };
    },
    write(writer, { type, value }) {
      if (!names.includes(type)) throw unwritable('unknown variant', { found: String(type) });
      writeField(writer, cases[type][0], cases[type][1], value);
    },
  };
}

/** The members are written in the order in which they are declared, and read in any order. */
export function message<T>(members: { [K in keyof T]: Member<T[K]> }): Type<T> {
  const names = Object.keys(members) as (keyof T & string)[];
  const places = new Map(names.flatMap((name, place) => members[name].numbers.map((number) => [number, place])));
  function forEachMember(use: (name: keyof T & string, place: number) => void): void {
    for (const [place, name] of names.entries()) {
      try {
        use(name, place);
      } catch (error) {
        throw within(error, name);
      }
    }
  }
  return {
    wireType: WireType.LengthDelimited,
    read(cursor) {
      const found = names.map((): Occurrence[] => []);
      while (cursor.remaining > 0) {
        const offset = cursor.offset;
        const occurrence = readOccurrence(cursor);
        const place = places.get(occurrence.number);
        if (place !== undefined) found[place].push(occurrence);
        else
          tolerate(cursor, () =>
            cursor.error('a field is unknown: it is damaged, or from a later release', { offset }),
          );
      }
      const value = {} as T;
      forEachMember((name, place) => {
        value[name] = members[name].read(found[place], cursor);
      });
      return value;
    },
    write(writer, value) {
      writer.fork();
      forEachMember((name) => members[name].write(writer, value[name]));
      writer.join();
    },
  };
}

/** A message with one member, which stands for that member's value. */
export function wrapped<T>(name: string, member: Member<T>): Type<T> {
  return converted(
    message<Record<string, T>>({ [name]: member }),
    (fields) => fields[name],
    (value) => ({ [name]: value }),
  );
}

/**
 * A file whose whole content is field 1 of its outermost message. Protobuf allows other spellings of the same content,
 * such as another order of fields, so such a file's bytes are remembered and written again while its value is unchanged.
 */
export function protobufFile<T extends object>(type: Type<T>): Wire<T> {
  const spellings = new WeakMap<T, { usual: Uint8Array; original: Uint8Array }>();
  function usualBytes(value: T): Uint8Array {
    const writer = new BinaryWriter();
    writeField(writer, 1, type, value);
    return writer.finish();
  }
  return {
    minSize: 2,
    read(cursor) {
      const offset = cursor.offset;
      const occurrence = readOccurrence(cursor);
      if (occurrence.number !== 1) throw cursor.error('the file has an unknown version', { offset });
      const value = readPayload(type, occurrence, cursor);
      const [usual, original] = [usualBytes(value), cursor.bytes.subarray(offset, cursor.offset)];
      if (!equal(usual, original)) spellings.set(value, { usual, original: copyOf(original) });
      return value;
    },
    write(writer, value) {
      const [usual, spelling] = [usualBytes(value), spellings.get(value)];
      writer.bytes(spelling && equal(spelling.usual, usual) ? spelling.original : usual);
    },
  };
}

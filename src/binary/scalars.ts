import { viewOf } from './bytes.js';
import type { Wire } from './wire.js';
import { checkBoolean, checkBytes, unwritable, wrongType } from './writable.js';

function integer<T extends number | bigint>(
  name: string,
  size: number,
  get: (view: DataView, at: number) => T,
  set: (view: DataView, at: number, value: T) => void,
): Wire<T> {
  const type = size < 8 ? 'number' : 'bigint';
  return {
    minSize: size,
    plainSize: size,
    shape: { kind: 'integer', size, signed: name.startsWith('i') },
    read: (cursor) => get(cursor.view, cursor.advance(size)),
    write(writer, value) {
      if (typeof value !== type) throw wrongType(`a ${type}`, value);
      const at = writer.reserve(size);
      set(writer.view, at, value);
      // DataView silently wraps a value that is out of range.
      if (get(writer.view, at) !== value) throw unwritable(`the value does not fit a ${name}`, { found: `${value}` });
    },
  };
}

export const u8 = integer<number>(
  'u8',
  1,
  (view, at) => view.getUint8(at),
  (view, at, value) => view.setUint8(at, value),
);

export const u16 = integer<number>(
  'u16',
  2,
  (view, at) => view.getUint16(at, true),
  (view, at, value) => view.setUint16(at, value, true),
);

export const u32 = integer<number>(
  'u32',
  4,
  (view, at) => view.getUint32(at, true),
  (view, at, value) => view.setUint32(at, value, true),
);

export const u64 = integer<bigint>(
  'u64',
  8,
  (view, at) => view.getBigUint64(at, true),
  (view, at, value) => view.setBigUint64(at, value, true),
);

export const i64 = integer<bigint>(
  'i64',
  8,
  (view, at) => view.getBigInt64(at, true),
  (view, at, value) => view.setBigInt64(at, value, true),
);

export const u128 = integer<bigint>(
  'u128',
  16,
  (view, at) => view.getBigUint64(at, true) | (view.getBigUint64(at + 8, true) << 64n),
  (view, at, value) => {
    view.setBigUint64(at, value, true);
    view.setBigUint64(at + 8, value >> 64n, true);
  },
);

export const bool: Wire<boolean> = {
  minSize: 1,
  shape: { kind: 'bool' },
  read(cursor) {
    const offset = cursor.advance(1);
    const byte = cursor.bytes[offset];
    if (byte > 1) throw cursor.error('invalid flag byte', { offset, expected: '0 or 1', found: `${byte}` });
    return byte === 1;
  },
  write(writer, value) {
    checkBoolean(value);
    u8.write(writer, value ? 1 : 0);
  },
};

const floatBits = viewOf(new Uint8Array(8));

/** A double that is kept as its bits, because a JavaScript number can lose the payload of a NaN. */
export class Float64 {
  /** The IEEE 754 bits as an unsigned integer. */
  readonly bits: bigint;

  constructor(bits: bigint) {
    this.bits = bits;
  }

  /** Makes one from a number. */
  static of(value: number): Float64 {
    floatBits.setFloat64(0, value);
    return new Float64(floatBits.getBigUint64(0));
  }

  /** The bits as a number. */
  get value(): number {
    floatBits.setBigUint64(0, this.bits);
    return floatBits.getFloat64(0);
  }
}

export const f64: Wire<Float64> = {
  minSize: 8,
  plainSize: 8,
  shape: { kind: 'float' },
  read: (cursor) => new Float64(u64.read(cursor)),
  write(writer, value) {
    if (typeof value?.bits !== 'bigint') throw wrongType('a Float64', value);
    u64.write(writer, value.bits);
  },
};

/** `size` bytes with no length in front. */
export function fixedBytes(size: number): Wire<Uint8Array> {
  return {
    minSize: size,
    plainSize: size,
    shape: { kind: 'bytes', length: size },
    read: (cursor) => cursor.borrow(size),
    write(writer, value) {
      checkBytes(value, size);
      writer.bytes(value);
    },
  };
}

/** No bytes: the payload of a variant that has none. */
export const unit: Wire<null> = {
  minSize: 0,
  plainSize: 0,
  shape: { kind: 'unit' },
  read: () => null,
  write(_, value) {
    if (value !== null && value !== undefined) throw wrongType('null', value);
  },
};

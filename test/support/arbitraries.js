import fc from 'fast-check';
import { Float64 } from '../../dist/index.js';

export const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
export const bytesOf = (length) => fc.uint8Array({ minLength: length, maxLength: length });
/** Few enough to repeat. */
export const someKey = (count) => fc.integer({ min: 1, max: count }).map((byte) => new Uint8Array(32).fill(byte));

export const liveAccount = fc.record({
  pubkey: someKey(12),
  lamports: fc.bigInt(1n, 2n ** 55n),
  owner: someKey(3),
  executable: fc.boolean(),
  rentEpoch: fc.oneof(fc.constant(2n ** 64n - 1n), u64),
  data: fc.uint8Array({ maxLength: 40 }),
});

const deleted = { lamports: 0n, owner: new Uint8Array(32), executable: false, rentEpoch: 0n, data: new Uint8Array(0) };
export const anyRecord = fc.oneof(
  { weight: 3, arbitrary: liveAccount },
  { weight: 1, arbitrary: someKey(12).map((pubkey) => ({ ...deleted, pubkey })) },
);

/** Any value of the shape of `sample`, a decoded wire value. A list takes the shape of its first item. */
export function shapedLike(sample, name = '') {
  if (typeof sample === 'bigint') return name === 'genesisCreationTime' ? fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) : u64;
  if (typeof sample === 'number') return fc.nat(255);
  if (typeof sample === 'boolean') return fc.boolean();
  if (sample === null || typeof sample === 'string') return fc.constant(sample);
  if (sample instanceof Float64) return u64.map((bits) => new Float64(bits));
  if (sample instanceof Uint8Array) return name === 'data' ? fc.uint8Array() : bytesOf(sample.length);
  if (Symbol.iterator in sample) {
    const [first] = sample;
    return first === undefined ? fc.constant([]) : fc.array(shapedLike(first, name), { maxLength: 3 });
  }
  return fc.record(
    Object.fromEntries(Object.entries(sample).map(([field, value]) => [field, shapedLike(value, field)])),
  );
}

/** A wire value with its lazy lists made arrays, for comparing. */
export function plain(value) {
  if (value === null || typeof value !== 'object' || value instanceof Uint8Array || value instanceof Float64)
    return value;
  if (Symbol.iterator in value) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([field, item]) => [field, plain(item)]));
}

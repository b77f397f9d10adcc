import fc from 'fast-check';
import { Float64 } from '../../dist/index.js';

export const u64 = fc.bigInt(0n, 2n ** 64n - 1n);
export const bytesOf = (length) => fc.uint8Array({ minLength: length, maxLength: length });
/** There are so few keys that they repeat. */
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

/** A wire value with its lazy lists made arrays, for comparing. */
export function plain(value) {
  if (value === null || typeof value !== 'object' || value instanceof Uint8Array || value instanceof Float64)
    return value;
  if (Symbol.iterator in value) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([field, item]) => [field, plain(item)]));
}

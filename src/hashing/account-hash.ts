import { concat, u64Bytes } from '../binary/bytes.js';
import { blake3, HASH_SIZE, sha256 } from './digest.js';
import { messageParts } from './message.js';

/** One of the ways in which releases have hashed an account to 32 bytes. */
export interface HashForm {
  algorithm: 'blake3' | 'sha256';
  slot: boolean;
  owner: boolean;
}

/** The hashes of the records that start at `offsets`, 32 bytes each. `slots` has one slot for each offset. */
export function hashRecords(
  records: Uint8Array,
  offsets: Uint32Array,
  slots: BigUint64Array,
  form: HashForm,
): Uint8Array {
  const hashes = new Uint8Array(offsets.length * HASH_SIZE);
  offsets.forEach((at, index) => {
    const parts = messageParts(
      records,
      at,
      { ...form, rentEpoch: true },
      form.slot ? u64Bytes(slots[index]) : undefined,
    );
    hashes.set(form.algorithm === 'sha256' ? sha256(...parts) : blake3(concat(parts)), index * HASH_SIZE);
  });
  return hashes;
}

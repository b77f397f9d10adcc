import { HASH_SIZE, sha256, sha256Into } from './digest.js';
import { emptyBatch } from './kernel/batch.js';
import { Messages } from './message.js';
import { regionOf } from './region.js';

/** One of the ways in which releases have hashed an account to 32 bytes. */
export interface HashForm {
  algorithm: 'blake3' | 'sha256';
  slot: boolean;
  owner: boolean;
}

/** Up to this many bytes, joining a message's parts costs less than hashing them one by one. */
const SHORT_MESSAGE = 16 * 1024;
const scratch = regionOf(new Uint8Array(SHORT_MESSAGE));

/** The hashes of the records that start at `offsets`, 32 bytes each. `slots` has one slot for each offset. */
export function hashRecords(
  records: Uint8Array,
  offsets: Uint32Array,
  slots: BigUint64Array,
  form: HashForm,
  hashes: Uint8Array = new Uint8Array(offsets.length * HASH_SIZE),
): Uint8Array {
  const messages = new Messages(records, offsets, {
    slots: form.slot ? slots : undefined,
    rentEpoch: true,
    owner: form.owner,
  });
  if (form.algorithm === 'sha256') writeSha256(messages, hashes);
  else writeBlake3(messages, hashes);
  return hashes;
}

function writeBlake3(messages: Messages, hashes: Uint8Array): void {
  const batch = emptyBatch();
  for (let first = 0, end = 0; first < messages.count; first = end) {
    end = messages.fill(batch, first);
    hashes.set(batch.hash(), first * HASH_SIZE);
  }
}

function writeSha256(messages: Messages, hashes: Uint8Array): void {
  for (let index = 0; index < messages.count; index++) {
    const length = messages.length(index);
    if (length <= SHORT_MESSAGE) {
      messages.write(index, scratch, 0);
      sha256Into(scratch.bytes.subarray(0, length), hashes, index * HASH_SIZE);
    } else {
      hashes.set(sha256(...messages.parts(index)), index * HASH_SIZE);
    }
  }
}

// The hashes written out plainly, sharing no code with src/hashing, and inputs to compare them on.
import { blake3 } from '@noble/hashes/blake3.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, sharedBytes, u64Bytes } from '../../dist/binary/bytes.js';
import { encodeRecord, HEADER_SIZE } from '../../dist/records/layout.js';

export const FORMS = ['blake3', 'sha256'].flatMap((algorithm) =>
  [true, false].flatMap((slot) => [true, false].map((owner) => ({ algorithm, slot, owner }))),
);

export const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

export function noise(length, seed) {
  const bytes = new Uint8Array(length);
  let state = seed;
  for (let at = 0; at < length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[at] = state >>> 24;
  }
  return bytes;
}

export function accountsOfSizes(sizes, seed = 0) {
  return sizes.map((size, index) => {
    const bytes = noise(89 + size, seed + index * 7919);
    const view = new DataView(bytes.buffer);
    return {
      lamports: view.getBigUint64(0) | 1n,
      rentEpoch: view.getBigUint64(8),
      slot: view.getBigUint64(16),
      pubkey: bytes.subarray(24, 56),
      owner: bytes.subarray(56, 88),
      executable: bytes[88] > 127,
      data: bytes.subarray(89),
    };
  });
}

/** A run in shared memory, `skew` bytes into it, with leftovers in its padding and none after the last record. */
export function runOf(accounts, skew = 0) {
  const encoded = accounts.map((account) =>
    encodeRecord(account)
      .fill(0xee, 97, HEADER_SIZE)
      .fill(0xee, HEADER_SIZE + account.data.length),
  );
  const offsets = new Uint32Array(accounts.length);
  for (let index = 1; index < offsets.length; index++) offsets[index] = offsets[index - 1] + encoded[index - 1].length;
  const length = accounts.length && offsets.at(-1) + HEADER_SIZE + accounts.at(-1).data.length;
  const records = sharedBytes(skew + length).subarray(skew);
  records.set(concat(encoded).subarray(0, length));
  return { records, offsets, slots: BigUint64Array.from(accounts, (account) => account.slot) };
}

function message(account, { slot, rentEpoch, owner }) {
  return concat([
    u64Bytes(account.lamports),
    slot ? u64Bytes(account.slot) : [],
    rentEpoch ? u64Bytes(account.rentEpoch) : [],
    account.data,
    [account.executable ? 1 : 0],
    owner ? account.owner : [],
    account.pubkey,
  ]);
}

export function plainHashes(accounts, form) {
  const hash = { blake3, sha256 }[form.algorithm];
  return concat(accounts.map((account) => hash(message(account, { ...form, rentEpoch: true }))));
}

export function plainLattice(accounts, rentEpoch) {
  const sum = new Uint16Array(1024);
  for (const account of accounts) {
    const element = new Uint16Array(blake3(message(account, { rentEpoch, owner: true }), { dkLen: 2048 }).buffer);
    for (let lane = 0; lane < 1024; lane++) sum[lane] += element[lane];
  }
  return new Uint8Array(sum.buffer);
}

export function plainMerkleRoot(hashes) {
  const groups = range(Math.max(1, Math.ceil(hashes.length / 16)));
  const parents = groups.map((group) => sha256(concat(hashes.slice(group * 16, group * 16 + 16))));
  return parents.length === 1 ? parents[0] : plainMerkleRoot(parents);
}

import { concat, viewOf } from '../binary/bytes.js';
import { u32, u64 } from '../binary/scalars.js';
import { decode, encode } from '../binary/wire.js';
import { type Delegation, delegation } from '../codecs/wire/stakes.js';

const INITIALIZED_TAG = 1;
const DELEGATED_TAG = 2;

/** Where a stake account's data holds each of its keys. Only a delegated account has a voter. */
export const STAKE_KEY_OFFSETS = { staker: 12, withdrawer: 44, custodian: 92, voter: 124 };
export const LOCKUP_TIMESTAMP_OFFSET = 76;
export const LOCKUP_EPOCH_OFFSET = 84;
/** Where a stake account's data holds its delegation, and where the credits after that end. */
export const DELEGATION_OFFSET = 124;
const DELEGATED_SIZE = 196;
export const STAKE_ACCOUNT_SIZE = 200;

/** Whether the `length` bytes of a stake account's data at `at` name a staker and a withdrawer. */
export function hasAuthoritiesAt(view: DataView, at: number, length: number): boolean {
  return (
    (length >= DELEGATION_OFFSET && view.getUint32(at, true) === INITIALIZED_TAG) || isDelegatedAt(view, at, length)
  );
}

/** Whether the `length` bytes of a stake account's data at `at` hold a delegation. */
export function isDelegatedAt(view: DataView, at: number, length: number): boolean {
  return length >= DELEGATED_SIZE && view.getUint32(at, true) === DELEGATED_TAG;
}

export function delegationIn(data: Uint8Array): Delegation | undefined {
  if (!isDelegatedAt(viewOf(data), 0, data.length)) return undefined;
  return decode(delegation, data.subarray(DELEGATION_OFFSET, DELEGATION_OFFSET + delegation.minSize));
}

/** The data of a stake account without a lockup, which `authority` may both restake and withdraw. */
export function delegatedStake(authority: Uint8Array, reserve: bigint, stake: Delegation): Uint8Array {
  const data = new Uint8Array(STAKE_ACCOUNT_SIZE);
  data.set(concat([encode(u32, DELEGATED_TAG), encode(u64, reserve), authority, authority]));
  data.set(encode(delegation, stake), DELEGATION_OFFSET);
  return data;
}

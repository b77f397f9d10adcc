import { align8, viewOf } from '../binary/bytes.js';
import { checkBoolean, checkBytes, checkObject, checkU64 } from '../binary/writable.js';
import { within } from '../errors.js';

/**
 * A record is one stored version of an account, laid out as in an AppendVec. It is the form in which accounts move
 * through every layer, whatever file they came from: in runs of bytes, each record at a multiple of 8.
 * `StoredMeta` and `AccountMeta`: https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/account_storage/meta.rs
 */
export const WRITE_VERSION = 0;
export const DATA_LENGTH = 8;
export const PUBKEY = 16;
export const LAMPORTS = 48;
export const RENT_EPOCH = 56;
export const OWNER = 64;
/** The flag is one byte. Validators leave old memory in the seven after it. */
export const EXECUTABLE = 96;
export const STORED_HASH = 104;
/** The data starts here. */
export const HEADER_SIZE = 136;

/** An address or a hash: its 32 bytes, or their base58. */
export type Pubkey = string | Uint8Array;

export const KEY_SIZE = 32;

/** An account without its data. */
export interface AccountInfo {
  /** The account's address, 32 bytes. */
  pubkey: Uint8Array;
  /** The balance. A record with none says that the account was deleted. */
  lamports: bigint;
  /** The address of the program that owns the account, 32 bytes. */
  owner: Uint8Array;
  /** True if the account holds a program. */
  executable: boolean;
  /** The epoch in which rent is next due, or 2^64-1 for an account that is marked exempt. */
  rentEpoch: bigint;
  /** The size of the account's data in bytes. */
  dataLength: number;
}

/** An account with its data. */
export interface Account extends Omit<AccountInfo, 'dataLength'> {
  /** The account's data. */
  data: Uint8Array;
}

/** An account together with what a storage keeps beside it. */
export interface StoredAccount extends Account {
  /** A counter by which old releases ordered the writes within a slot. It is zero if the storage keeps none. */
  writeVersion: bigint;
  /** The account's hash as it was stored, 32 bytes. It is all zeros if the storage keeps none. */
  storedHash: Uint8Array;
}

/** Reads only 32 bits, so the record's length must have been checked. */
export function dataLengthAt(view: DataView, at: number): number {
  return view.getUint32(at + DATA_LENGTH, true);
}

export function recordSize(dataLength: number): number {
  return HEADER_SIZE + align8(dataLength);
}

/** A record without lamports says that its account was deleted. */
export function isTombstoneAt(view: DataView, at: number): boolean {
  return (view.getInt32(at + LAMPORTS, true) | view.getInt32(at + LAMPORTS + 4, true)) === 0;
}

export function tombstone(pubkey: Uint8Array): Account {
  return {
    pubkey,
    lamports: 0n,
    owner: new Uint8Array(KEY_SIZE),
    executable: false,
    rentEpoch: 0n,
    data: new Uint8Array(0),
  };
}

/** The byte strings of the result are views of `records`. */
export function borrowAccount(records: Uint8Array, at: number, view: DataView = viewOf(records)): StoredAccount {
  const key = (field: number) => records.subarray(at + field, at + field + KEY_SIZE);
  return {
    pubkey: key(PUBKEY),
    lamports: view.getBigUint64(at + LAMPORTS, true),
    owner: key(OWNER),
    executable: records[at + EXECUTABLE] === 1,
    rentEpoch: view.getBigUint64(at + RENT_EPOCH, true),
    data: records.subarray(at + HEADER_SIZE, at + HEADER_SIZE + dataLengthAt(view, at)),
    writeVersion: view.getBigUint64(at + WRITE_VERSION, true),
    storedHash: key(STORED_HASH),
  };
}

const checkKey = (key: Uint8Array): void => checkBytes(key, KEY_SIZE);

function checkField<T>(name: keyof StoredAccount, value: T, check: (value: T) => void): void {
  try {
    check(value);
  } catch (error) {
    throw within(error, name);
  }
}

function checkAccount(account: Account & Partial<StoredAccount>): void {
  checkObject(account);
  checkField('pubkey', account.pubkey, checkKey);
  checkField('lamports', account.lamports, checkU64);
  checkField('owner', account.owner, checkKey);
  checkField('executable', account.executable, checkBoolean);
  checkField('rentEpoch', account.rentEpoch, checkU64);
  checkField('data', account.data, checkBytes);
  if (account.writeVersion !== undefined) checkField('writeVersion', account.writeVersion, checkU64);
  if (account.storedHash !== undefined) checkField('storedHash', account.storedHash, checkKey);
}

/** Returns the record of an account, padding included. Throws CANNOT_CONVERT for a field that does not fit. */
export function encodeRecord(account: Account & Partial<StoredAccount>): Uint8Array {
  checkAccount(account);
  const record = new Uint8Array(recordSize(account.data.length));
  const view = viewOf(record);
  view.setBigUint64(WRITE_VERSION, account.writeVersion ?? 0n, true);
  view.setUint32(DATA_LENGTH, account.data.length, true);
  record.set(account.pubkey, PUBKEY);
  view.setBigUint64(LAMPORTS, account.lamports, true);
  view.setBigUint64(RENT_EPOCH, account.rentEpoch, true);
  record.set(account.owner, OWNER);
  record[EXECUTABLE] = account.executable ? 1 : 0;
  if (account.storedHash) record.set(account.storedHash, STORED_HASH);
  record.set(account.data, HEADER_SIZE);
  return record;
}

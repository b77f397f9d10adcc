import { align8, viewOf } from '../binary/bytes.js';

/**
 * A record is one stored version of an account, laid out as in an AppendVec. It is the form in which accounts move
 * through every layer, whatever file they came from: in runs of bytes, each record at a multiple of 8.
 */
export const WRITE_VERSION = 0;
export const DATA_LENGTH = 8;
export const PUBKEY = 16;
export const LAMPORTS = 48;
export const RENT_EPOCH = 56;
export const OWNER = 64;
/** One byte. The seven after it are leftover memory. */
export const EXECUTABLE = 96;
export const STORED_HASH = 104;
/** The data starts here. */
export const HEADER_SIZE = 136;

/** An address or a hash: its 32 bytes, or their base58. */
export type Pubkey = string | Uint8Array;

export const KEY_SIZE = 32;

/** An account without its data, which a scan of that kind never touches. */
export interface AccountInfo {
  pubkey: Uint8Array;
  lamports: bigint;
  owner: Uint8Array;
  executable: boolean;
  rentEpoch: bigint;
  dataLength: number;
}

export interface Account extends Omit<AccountInfo, 'dataLength'> {
  data: Uint8Array;
}

/** What a file may keep beside an account. Either is zero where it keeps none. */
export interface StoredAccount extends Account {
  writeVersion: bigint;
  storedHash: Uint8Array;
}

/** For a record whose length has been checked, and so fits 32 bits. */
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

/** The record of an account, padding included. */
export function encodeRecord(account: Account & Partial<StoredAccount>): Uint8Array {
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

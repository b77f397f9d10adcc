// This file lays out the rows of a layer's two tables. Their numbers are big-endian.
import { viewOf } from '../binary/bytes.js';

/** A block is a run of whole records of one storage. It is the unit that is read and checked to get a record. */
export interface Block {
  /** The offset counts from the start of the file `records`. */
  offset: number;
  slot: bigint;
  size: number;
  checksum: number;
}

/** A block exceeds this size only if its single record does. */
export const BLOCK_SIZE = 16 * 1024;
export const BLOCK_ROW_SIZE = 24;

export function writeBlockRow(row: DataView, at: number, { offset, slot, size, checksum }: Block): void {
  row.setBigUint64(at, BigInt(offset));
  row.setBigUint64(at + 8, slot);
  row.setUint32(at + 16, size);
  row.setUint32(at + 20, checksum);
}

export function readBlockRow(row: DataView): Block {
  return {
    offset: Number(row.getBigUint64(0)),
    slot: row.getBigUint64(8),
    size: row.getUint32(16),
    checksum: row.getUint32(20),
  };
}

/** A storage holds what is kept of one of the archive's storages. Its blocks are consecutive. */
export interface Storage {
  slot: bigint;
  id: bigint;
  length: bigint;
  firstBlock: bigint;
}

export const STORAGE_ROW_SIZE = 32;

export function encodeStorageRow({ slot, id, length, firstBlock }: Storage): Uint8Array {
  const row = new Uint8Array(STORAGE_ROW_SIZE);
  for (const [index, value] of [slot, id, length, firstBlock].entries()) viewOf(row).setBigUint64(8 * index, value);
  return row;
}

export function readStorageRow(row: DataView): Storage {
  const [slot, id, length, firstBlock] = [0, 8, 16, 24].map((at) => row.getBigUint64(at));
  return { slot, id, length, firstBlock };
}

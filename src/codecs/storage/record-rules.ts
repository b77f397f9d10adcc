import { isZero, viewOf } from '../../binary/bytes.js';
import { checkBytes, unwritable } from '../../binary/writable.js';
import { type ErrorPlace, SnapcodecError } from '../../errors.js';
import {
  DATA_LENGTH,
  dataLengthAt,
  EXECUTABLE,
  HEADER_SIZE,
  isTombstoneAt,
  KEY_SIZE,
  PUBKEY,
  RENT_EPOCH,
  recordSize,
} from '../../records/layout.js';

export function badStorage(reason: string, place: ErrorPlace): SnapcodecError {
  return new SnapcodecError('BAD_STORAGE', reason, place);
}

/** A header without lamports or pubkey starts the unused rest of a file. With lamports it is the System Program. */
export function isEndMark(records: Uint8Array, view: DataView, at: number): boolean {
  return isTombstoneAt(view, at) && isZero(records, at + PUBKEY, at + PUBKEY + KEY_SIZE);
}

/** Checks the header at `at`, which lies at `offset` of its file with `room` bytes after it. Returns its data length. */
export function checkHeader(view: DataView, at: number, offset: number, room: number): number {
  const dataLength = dataLengthAt(view, at);
  if (dataLength > room || view.getInt32(at + DATA_LENGTH + 4, true) !== 0) {
    throw badStorage("a record's data runs past the end of its storage", {
      offset,
      expected: `at most ${room} bytes`,
      found: `${view.getBigUint64(at + DATA_LENGTH, true)}`,
    });
  }
  const executable = view.getUint8(at + EXECUTABLE);
  if (executable > 1) {
    throw badStorage('invalid executable flag', {
      offset: offset + EXECUTABLE,
      expected: '0 or 1',
      found: `${executable}`,
    });
  }
  return dataLength;
}

/** A validator deletes an account by storing one that is zero in every field. */
export function isCleanTombstone(records: Uint8Array, view: DataView, at: number): boolean {
  return dataLengthAt(view, at) === 0 && isZero(records, at + RENT_EPOCH, at + EXECUTABLE + 1);
}

/** Counts the records in a run that is to be written, and refuses a run that would not read back the same. */
export function countWritableRecords(records: Uint8Array): number {
  checkBytes(records);
  const view = viewOf(records);
  let count = 0;
  for (let at = 0; at < records.length; count++) {
    const isHeader = at + HEADER_SIZE <= records.length && view.getInt32(at + DATA_LENGTH + 4, true) === 0;
    const end = isHeader ? at + recordSize(dataLengthAt(view, at)) : Number.POSITIVE_INFINITY;
    if (end > records.length) throw unwritable('the bytes are not whole, padded records', { offset: at });
    if (records[at + EXECUTABLE] > 1) throw unwritable('invalid executable flag', { offset: at + EXECUTABLE });
    if (isEndMark(records, view, at))
      throw unwritable('a record without lamports and with a pubkey of zeros would end the storage', { offset: at });
    at = end;
  }
  return count;
}

export function alreadyFinished(): SnapcodecError {
  return new SnapcodecError('USAGE', 'the storage has already been finished');
}

export function strayBytes(offset: number): SnapcodecError {
  return badStorage('the bytes after the last whole record are no record', { offset });
}

export function tooShort(length: number, size: number): SnapcodecError {
  return badStorage('the storage is shorter than its listed length', { expected: `${length} bytes`, found: `${size}` });
}

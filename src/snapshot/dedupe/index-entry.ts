// An index entry stands for one record. Its place is big-endian, so that a pubkey's entries sort in archive order.
import { copyKey } from '../../binary/bytes.js';
import { KEY_SIZE, PUBKEY } from '../../records/layout.js';
import type { Tray } from '../../sort/buckets.js';
import type { RecordList } from '../scan/batch.js';

/** The storage's number takes three bytes, and the record's offset over 8 takes four. */
const STORAGE = KEY_SIZE;
const OFFSET = STORAGE + 3;
/** The lower seven bits of this byte, and all that follows it, belong to whoever makes the index. */
export const FLAGS = OFFSET + 4;
export const PAYLOAD = FLAGS + 1;

/** This flag marks an entry that holds what did not fit the one before it. It has the same pubkey and place. */
export const CONTINUATION = 0x80;

/** The shape of one index's entries. */
export interface EntryLayout {
  width: number;
  /** Where the write version lies. Past `width`, it lies in the continuation, and is 0 if there is none. */
  writeVersion: number;
}

/** Starts an entry for a record in the tray, and writes it up to its payload. Returns its offset in the tray's view. */
export function startEntry(list: RecordList, index: number, flags: number, tray: Tray): number {
  const record = list.offsets[index];
  const { storage, offset, start } = list.segments[list.segmentOf[index]];
  const { view } = tray;
  const at = tray.next(list.view.getUint8(record + PUBKEY));
  copyKey(list.view, record + PUBKEY, view, at);
  view.setUint32(at + STORAGE, storage << 8);
  view.setUint32(at + OFFSET, offset / 8 + ((record - start) >>> 3));
  view.setUint8(at + FLAGS, flags);
  return at;
}

export function storageAt(entries: DataView, at: number): number {
  return entries.getUint32(at + STORAGE) >>> 8;
}

/** Copies the record's place as a tag entry has it. */
export function copyPlace(entry: DataView, to: DataView, at: number): void {
  to.setUint32(at, storageAt(entry, 0));
  to.setInt32(at + 4, entry.getInt32(OFFSET));
}

export function offsetAt(entries: DataView, at: number): number {
  return 8 * entries.getUint32(at + OFFSET);
}

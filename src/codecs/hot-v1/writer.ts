import { align8, compareWords, copyWords, isZero, viewOf } from '../../binary/bytes.js';
import { encode, unwritable } from '../../binary/wire.js';
import { Blake3Stream } from '../../hashing/digest.js';
import { type Region, regionOf } from '../../hashing/region.js';
import { KeyTable } from '../../records/key-table.js';
import * as record from '../../records/layout.js';
import { type Account, KEY_SIZE, type StoredAccount } from '../../records/layout.js';
import type { AccountFileWriter, ByteSink, WriterOptions } from '../storage/format.js';
import { alreadyFinished, countWritableRecords } from '../storage/record-rules.js';
import {
  FLAGS,
  FOOTER_CONSTANTS,
  footer,
  HAS_RENT_EPOCH,
  indexSize,
  META_SIZE,
  PACKED_FIELDS,
  REVISION_A,
  REVISION_B,
  type Revision,
  UNCHECKED_SIZE,
} from './layout.js';

/** The index holds offsets as 32 bits, in units of 8 bytes. */
const LAST_OFFSET = 8 * (2 ** 32 - 1);

/** The last writer leaves its buffer here for the next, because an archive has a writer for each of its many files. */
let spareRoom: Uint8Array | undefined;

/** Writes the bytes that Agave's own writer would, but for the checksum. Only the index is held until the end. */
export class HotWriter implements AccountFileWriter {
  readonly #sink: ByteSink;
  readonly #revision: Revision;
  readonly #checksum: Blake3Stream | undefined;
  readonly #owners = new KeyTable();
  readonly #pubkeys: Uint8Array[] = [];
  readonly #offsets: Uint8Array[] = [];
  readonly #lowest = viewOf(new Uint8Array(KEY_SIZE).fill(0xff));
  readonly #highest = viewOf(new Uint8Array(KEY_SIZE));
  #count = 0;
  #size = 0;
  #isFinished = false;

  constructor(sink: ByteSink, { storedHashes = false, checksum = true }: WriterOptions = {}) {
    this.#sink = sink;
    this.#revision = storedHashes ? REVISION_A : REVISION_B;
    this.#checksum = checksum ? new Blake3Stream() : undefined;
  }

  append(account: Account & Partial<StoredAccount>): number {
    const offset = this.#size;
    this.appendRecords(record.encodeRecord(account));
    return offset;
  }

  appendRecords(records: Uint8Array): void {
    if (this.#isFinished) throw alreadyFinished();
    const count = countWritableRecords(records);
    const view = viewOf(records);
    const next = (at: number) => at + record.recordSize(record.dataLengthAt(view, at));
    // An entry is always shorter than its record.
    const room = spareRoom && spareRoom.length >= records.length ? spareRoom : new Uint8Array(records.length);
    spareRoom = undefined;
    const entries = regionOf(room);
    const pubkeys = viewOf(new Uint8Array(KEY_SIZE * count));
    const offsets = viewOf(new Uint8Array(4 * count));
    let filled = 0;
    for (let at = 0, index = 0; index < count; at = next(at), index++) {
      if (this.#size + filled > LAST_OFFSET) throw unwritable('a hot file cannot hold more than 32 GiB of accounts');
      offsets.setUint32(4 * index, (this.#size + filled) / 8, true);
      copyWords(view, at + record.PUBKEY, pubkeys, KEY_SIZE * index, KEY_SIZE);
      this.#widenRange(view, at + record.PUBKEY);
      filled = this.#writeEntry(records, view, at, entries, filled);
    }
    this.#count += count;
    this.#pubkeys.push(new Uint8Array(pubkeys.buffer));
    this.#offsets.push(new Uint8Array(offsets.buffer));
    this.#emit(room.subarray(0, filled));
    spareRoom = room;
  }

  finish(): void {
    if (this.#isFinished) return;
    this.#isFinished = true;
    const indexBlockOffset = this.#size;
    for (const part of [...this.#pubkeys, ...this.#offsets]) this.#emit(part);
    this.#emit(new Uint8Array(indexBlockOffset + indexSize(this.#count) - this.#size));
    const ownersBlockOffset = this.#size;
    this.#emit(this.#owners.bytes);
    const address = (key: DataView) =>
      new Uint8Array(this.#revision === REVISION_B ? key.buffer : new ArrayBuffer(KEY_SIZE));
    const bytes = encode(footer, {
      ...FOOTER_CONSTANTS,
      accountEntryCount: this.#count,
      accountMetaEntrySize: META_SIZE,
      accountBlockSize: 0n,
      ownerCount: this.#owners.size,
      // Agave never filled this in.
      ownerEntrySize: 0,
      indexBlockOffset: BigInt(indexBlockOffset),
      ownersBlockOffset: BigInt(ownersBlockOffset),
      minAccountAddress: address(this.#lowest),
      maxAccountAddress: address(this.#highest),
      hash: new Uint8Array(32),
      magic: this.#revision.magic,
    });
    this.#emit(bytes.subarray(0, -UNCHECKED_SIZE));
    const rest = bytes.subarray(-UNCHECKED_SIZE);
    if (this.#checksum) rest.set(this.#checksum.digest());
    this.#sink(rest);
  }

  /** Returns the end of the entry. */
  #writeEntry(
    records: Uint8Array,
    view: DataView,
    at: number,
    { bytes, view: entries }: Region,
    start: number,
  ): number {
    const dataLength = record.dataLengthAt(view, at);
    const padding = align8(dataLength) - dataLength;
    const dataEnd = start + META_SIZE + dataLength;
    let end = dataEnd + padding;
    let flags = records[at + record.EXECUTABLE] ? this.#revision.executableFlag : 0;
    if (dataLength > 0) {
      entries.setFloat64(end - 8, 0);
      bytes.set(records.subarray(at + record.HEADER_SIZE, at + record.HEADER_SIZE + dataLength), start + META_SIZE);
    }
    if (this.#storesRentEpoch(view, at)) {
      flags |= HAS_RENT_EPOCH;
      copyWords(view, at + record.RENT_EPOCH, entries, end, 8);
      end += 8;
    }
    if (this.#revision.hasHashFlag && !isZero(records, at + record.STORED_HASH, at + record.HEADER_SIZE)) {
      flags |= this.#revision.hasHashFlag;
      copyWords(view, at + record.STORED_HASH, entries, end, KEY_SIZE);
      end += KEY_SIZE;
    }
    copyWords(view, at + record.LAMPORTS, entries, start, 8);
    entries.setUint32(start + PACKED_FIELDS, padding + 8 * this.#owners.add(view, at + record.OWNER), true);
    entries.setUint32(start + FLAGS, flags, true);
    return end;
  }

  /** A missing rent epoch reads as 2^64-1, or as 0 for a tombstone. Revision B stores a tombstone's all the same. */
  #storesRentEpoch(view: DataView, at: number): boolean {
    const low = view.getInt32(at + record.RENT_EPOCH, true);
    const high = view.getInt32(at + record.RENT_EPOCH + 4, true);
    if (!record.isTombstoneAt(view, at)) return (low & high) !== -1;
    return this.#revision === REVISION_B || (low | high) !== 0;
  }

  #widenRange(view: DataView, at: number): void {
    if (compareWords(view, at, this.#lowest, 0, KEY_SIZE) < 0) copyWords(view, at, this.#lowest, 0, KEY_SIZE);
    if (compareWords(view, at, this.#highest, 0, KEY_SIZE) > 0) copyWords(view, at, this.#highest, 0, KEY_SIZE);
  }

  #emit(bytes: Uint8Array): void {
    this.#checksum?.update(bytes);
    this.#size += bytes.length;
    this.#sink(bytes);
  }
}

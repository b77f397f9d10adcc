import { align8, isZero, viewOf } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import { checkHeader, isCleanTombstone, isEndMark, strayBytes } from '../../codecs/storage/record-rules.js';
import { HEADER_SIZE, isTombstoneAt, recordSize } from '../../records/layout.js';
import { BATCH_SIZE, type BatchBuffers } from '../../runtime/batch-buffers.js';
import { checkLimit, type Limits } from '../../runtime/limits.js';
import type { Batch, Segment } from './batch.js';
import type { Inventory } from './inventory.js';

interface OpenStorage extends Pick<Segment, 'storage' | 'slot' | 'part'> {
  /** How many bytes will come. */
  length: number;
  /** Whether the records may end before that, with zeros after them. */
  mayEndEarly: boolean;
}

/** Cuts the bytes of storages, arriving in pieces of any size, into batches of whole records, and checks each record. */
export class Batcher {
  readonly #buffers: BatchBuffers;
  readonly #limits: Limits;
  readonly #inventory: Inventory;
  #bytes: Uint8Array;
  #view: DataView;
  #segments: Segment[] = [];
  readonly #starts = new Uint32Array(Math.floor(BATCH_SIZE / HEADER_SIZE));
  #count = 0;
  #filled = 0;
  /** The end of the last whole record. */
  #walked = 0;
  /** The size of the record that starts there, once its header has come. */
  #pending = 0;
  #open!: OpenStorage;
  /** Where the open storage's records start in this batch, and the offset of the first of them in the storage. */
  #start = 0;
  #offset = 0;
  #ended = false;

  constructor(buffers: BatchBuffers, limits: Limits, inventory: Inventory) {
    this.#buffers = buffers;
    this.#limits = limits;
    this.#inventory = inventory;
    this.#bytes = buffers.take(0);
    this.#view = viewOf(this.#bytes);
  }

  beginStorage(storage: OpenStorage): void {
    this.#open = storage;
    this.#start = this.#walked;
    this.#offset = 0;
    this.#ended = false;
  }

  *add(chunk: Uint8Array): Generator<Batch> {
    let done = 0;
    while (done < chunk.length && !this.#ended) {
      if (this.#filled === this.#bytes.length) yield* this.flush();
      const piece = chunk.subarray(done, done + this.#bytes.length - this.#filled);
      copyInto(this.#bytes, this.#filled, piece);
      this.#filled += piece.length;
      done += piece.length;
      this.#walk();
    }
    if (!isZero(chunk, done)) throw strayBytes(this.#position);
  }

  endStorage(): void {
    // A file may stop without the padding of its last record. Batches are multiples of 8, so there is room for it.
    if (this.#pending > 0) {
      this.#bytes.fill(0, this.#filled, align8(this.#filled));
      this.#filled = align8(this.#filled);
      this.#walk();
    }
    if (this.#filled > this.#walked) this.#endRecords();
    this.#inventory.largestStorage = Math.max(this.#inventory.largestStorage, this.#position);
    this.#endSegment();
  }

  /** Hands out the whole records so far, and carries the start of the next over to a new batch. */
  *flush(): Generator<Batch> {
    this.#endSegment();
    const batch = {
      records: this.#bytes.subarray(0, this.#walked),
      segments: this.#segments,
      starts: this.#starts.slice(0, this.#count),
    };
    const rest = this.#bytes.subarray(this.#walked, this.#filled);
    this.#bytes = this.#buffers.take(this.#pending);
    this.#view = viewOf(this.#bytes);
    copyInto(this.#bytes, 0, rest);
    this.#filled = rest.length;
    this.#start = this.#walked = this.#count = 0;
    this.#segments = [];
    if (batch.segments.length > 0) yield batch;
    else this.#buffers.giveBack(batch.records);
  }

  /** The offset in the open storage that the walk has reached. */
  get #position(): number {
    return this.#offset + this.#walked - this.#start;
  }

  #endSegment(): void {
    if (this.#walked === this.#start) return;
    const { storage, slot, part } = this.#open;
    this.#segments.push({ storage, slot, part, start: this.#start, end: this.#walked, offset: this.#offset });
    this.#offset = this.#position;
    this.#start = this.#walked;
  }

  #endRecords(): void {
    if (!this.#open.mayEndEarly || !isZero(this.#bytes, this.#walked, this.#filled)) throw strayBytes(this.#position);
    this.#filled = this.#walked;
    this.#ended = true;
  }

  #walk(): void {
    const bytes = this.#bytes;
    const view = this.#view;
    const inventory = this.#inventory;
    this.#pending = 0;
    while (this.#walked + HEADER_SIZE <= this.#filled) {
      const at = this.#walked;
      const offset = this.#position;
      const isTombstone = isTombstoneAt(view, at);
      if (isTombstone && isEndMark(bytes, view, at)) {
        this.#endRecords();
        return;
      }
      const dataLength = checkHeader(view, at, offset, this.#open.length - offset - HEADER_SIZE);
      if (dataLength > inventory.largestAccount) {
        checkLimit(this.#limits, 'accountSize', dataLength, { offset });
        inventory.largestAccount = dataLength;
      }
      const size = recordSize(dataLength);
      if (at + size > this.#filled) {
        this.#pending = size;
        return;
      }
      if (isTombstone && !isCleanTombstone(bytes, view, at)) {
        inventory.note('dirtyTombstone', `${inventory.pathOf(this.#open.storage)} at byte ${offset}`);
      }
      inventory.records++;
      this.#starts[this.#count++] = at;
      this.#walked += size;
    }
  }
}

import { align8, isZero, viewOf } from '../../binary/bytes.js';
import { copyInto } from '../../binary/copy.js';
import { strayBytes } from '../../codecs/storage/record-rules.js';
import { HEADER_SIZE } from '../../records/layout.js';
import type { BatchBuffers } from '../../runtime/batch-buffers.js';
import type { Limits } from '../../runtime/limits.js';
import { type Batch, checkRecord, type OpenStorage, type Segment } from './batch.js';

/**
 * Cuts the bytes of storages, which arrive in chunks of any size, into batches of whole records.
 *
 * Where the decompressor lends its output, a batch is a view of it. A storage that lies whole in such a chunk is not even
 * looked at here; otherwise its records are hopped over to find where the last whole one ends. Everything else, such as a
 * record that is cut by the end of a frame, is copied.
 */
export class Batcher {
  readonly #buffers: BatchBuffers;
  readonly #limits: Limits;
  readonly #batchSize: number;
  readonly #ready: Batch[] = [];
  /** The batch that is being made. Its segments lie either in lent memory that starts at `#lent`, or in `#copies`. */
  #segments: Segment[] = [];
  #lent: Uint8Array | undefined;
  #copies: Uint8Array | undefined;
  /** How many bytes have been copied, and where the last whole record among them ends. */
  #filled = 0;
  #walked = 0;
  /** The size of the record that a hop stopped at. It is 0 until its header has come. */
  #pending = 0;
  #open!: OpenStorage;
  /** The offset in the open storage at which its last whole record ends. */
  #position = 0;
  #hasEnded = false;

  constructor(buffers: BatchBuffers, limits: Limits, batchSize: number) {
    this.#buffers = buffers;
    this.#limits = limits;
    this.#batchSize = batchSize;
  }

  beginStorage(storage: OpenStorage): void {
    this.#open = storage;
    this.#position = 0;
    this.#hasEnded = false;
  }

  /** Yields each batch as soon as it is complete, so that few are held however large the chunk is. */
  *add(chunk: Uint8Array): Generator<Batch> {
    let done = 0;
    while (done < chunk.length && !this.#hasEnded) {
      const rest = chunk.subarray(done);
      const canHold = this.#buffers.canHold(chunk);
      const held = canHold && this.#filled === this.#walked ? this.#hold(rest) : 0;
      if (!this.#hasEnded || held > 0) done += held || this.#copy(rest, canHold);
      yield* this.#ready.splice(0);
    }
    if (!isZero(chunk, done)) throw strayBytes(this.#position);
  }

  endStorage(): void {
    if (!this.#copies || this.#filled === this.#walked) return;
    // A file may stop without the padding of its last record. Buffers are multiples of 8, so there is room for it.
    if (this.#pending > 0) {
      this.#copies.fill(0, this.#filled, align8(this.#filled));
      this.#filled = align8(this.#filled);
      this.#walkCopies(this.#copies);
    }
    if (this.#filled > this.#walked) this.#endRecords(this.#copies.subarray(this.#walked, this.#filled));
    this.#filled = this.#walked;
  }

  /** Returns the last batch, if there is one. */
  finish(): Batch[] {
    this.#endBatch();
    return this.#ready.splice(0);
  }

  /** Adds whole records from the start of a lent chunk to the batch, and returns how many bytes those are. */
  #hold(chunk: Uint8Array): number {
    const { length } = this.#open;
    const isWhole =
      this.#position === 0 && chunk.length === length && length % 8 === 0 && length <= 2 * this.#batchSize;
    const size = isWhole ? length : this.#hop(chunk, this.#batchSize);
    if (size === 0) return 0;
    const end = chunk.byteOffset + size;
    if (this.#lent?.buffer !== chunk.buffer || end - this.#lent.byteOffset > this.#batchSize) {
      this.#endBatch();
      this.#lent = chunk;
      this.#buffers.hold(chunk);
    }
    this.#addSegment(chunk.byteOffset - this.#lent.byteOffset, size);
    return size;
  }

  /** Copies some of a chunk, and returns how much. If the rest can be held, that is no more than one record. */
  #copy(chunk: Uint8Array, canHold: boolean): number {
    if (!this.#copies || this.#filled === this.#copies.length) this.#startCopies();
    const copies = this.#copies as Uint8Array;
    const missing = (this.#pending || HEADER_SIZE) - (this.#filled - this.#walked);
    const piece = chunk.subarray(0, Math.min(canHold ? missing : chunk.length, copies.length - this.#filled));
    copyInto(copies, this.#filled, piece);
    this.#filled += piece.length;
    this.#walkCopies(copies);
    return piece.length;
  }

  /** Ends the batch, and carries the start of the next record over to a new one. */
  #startCopies(): void {
    const rest = this.#copies?.subarray(this.#walked, this.#filled) ?? new Uint8Array(0);
    const copies = this.#buffers.take(this.#pending);
    copyInto(copies, 0, rest);
    this.#endBatch();
    this.#copies = copies;
    this.#filled = rest.length;
  }

  #walkCopies(copies: Uint8Array): void {
    const size = this.#hop(copies.subarray(this.#walked, this.#filled), Number.POSITIVE_INFINITY);
    if (size > 0) this.#addSegment(this.#walked, size);
    this.#walked += size;
    if (this.#hasEnded) this.#filled = this.#walked;
  }

  /** Returns the size of the whole records at the start of `bytes`. It stops at the first that starts after `enough`. */
  #hop(bytes: Uint8Array, enough: number): number {
    const view = viewOf(bytes);
    const { length } = bytes;
    let at = 0;
    this.#pending = 0;
    while (at < enough && at + HEADER_SIZE <= length) {
      const size = checkRecord(bytes, view, at, this.#position + at, this.#open, this.#limits);
      if (size === 0) this.#endRecords(bytes.subarray(at), at);
      else if (at + size > length) this.#pending = size;
      if (size === 0 || this.#pending > 0) break;
      at += size;
    }
    return at;
  }

  #endRecords(rest: Uint8Array, hopped = 0): void {
    if (!this.#open.mayEndEarly || !isZero(rest)) throw strayBytes(this.#position + hopped);
    this.#hasEnded = true;
  }

  #addSegment(start: number, size: number): void {
    const last = this.#segments.at(-1);
    if (last?.storage === this.#open.storage && last.end === start) last.end += size;
    else this.#segments.push({ ...this.#open, start, end: start + size, offset: this.#position });
    this.#position += size;
  }

  #endBatch(): void {
    const memory = this.#lent ?? this.#copies;
    const segments = this.#segments;
    if (memory && segments.length > 0) {
      const records = new Uint8Array(memory.buffer, memory.byteOffset, segments[segments.length - 1].end);
      this.#ready.push({ records, segments, limits: this.#limits });
    } else if (memory) this.#buffers.giveBack(memory);
    this.#segments = [];
    this.#lent = this.#copies = undefined;
    this.#filled = this.#walked = 0;
  }
}

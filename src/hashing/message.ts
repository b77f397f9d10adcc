import { copyKey, copyU64 } from '../binary/bytes.js';
import { copyInto } from '../binary/copy.js';
import {
  dataLengthAt,
  EXECUTABLE,
  HEADER_SIZE,
  KEY_SIZE,
  LAMPORTS,
  OWNER,
  PUBKEY,
  RENT_EPOCH,
} from '../records/layout.js';
import { MAX_INPUT, type MessageBatch } from './kernel/batch.js';
import { WINDOW, WINDOW_SIZE } from './kernel/layout.js';
import { Tree } from './kernel/tree.js';
import { type Region, regionOf } from './region.js';

/** The optional fields that a hash covers. */
export interface MessageForm {
  /** One for each record. */
  slots?: BigUint64Array;
  rentEpoch: boolean;
  owner: boolean;
}

/** A longer message is copied straight to its place, and not through the kernel's window. */
const SHORT_MESSAGE = 4096;

/**
 * What is hashed for each of the chosen records of a run: a head of lamports, slot and rent epoch; the data; and a
 * tail of executable, owner and pubkey.
 */
export class Messages {
  readonly count: number;
  readonly #records: Region;
  readonly #offsets: Uint32Array;
  readonly #form: MessageForm;
  /** The slots as 32-bit words, which can be read without making a bigint. */
  readonly #slots: DataView | undefined;
  readonly #headSize: number;
  readonly #tailSize: number;
  /** Which part of the records the kernel's window holds. At first, none. */
  #windowStart = -WINDOW_SIZE;

  constructor(records: Uint8Array, offsets: Uint32Array, form: MessageForm) {
    this.#offsets = offsets;
    this.#form = form;
    const { slots, rentEpoch, owner } = form;
    this.count = offsets.length;
    this.#records = regionOf(records);
    this.#slots = slots && new DataView(slots.buffer, slots.byteOffset, slots.byteLength);
    this.#headSize = 8 + (slots ? 8 : 0) + (rentEpoch ? 8 : 0);
    this.#tailSize = 1 + (owner ? KEY_SIZE : 0) + KEY_SIZE;
  }

  length(index: number): number {
    return this.#headSize + dataLengthAt(this.#records.view, this.#offsets[index]) + this.#tailSize;
  }

  write(index: number, target: Region, at: number): void {
    const data = this.#data(index);
    this.#writeHead(index, target.view, at);
    copyInto(target.bytes, at + this.#headSize, data);
    this.#writeTail(index, target.view, at + this.#headSize + data.length);
  }

  /** The message in pieces, with the data borrowed. */
  parts(index: number): Uint8Array[] {
    // The spare word keeps the stores away from the end of the view. See `copyWords`.
    const { bytes, view } = regionOf(Buffer.allocUnsafe(this.#headSize + this.#tailSize + 8));
    this.#writeHead(index, view, 0);
    this.#writeTail(index, view, this.#headSize);
    return [bytes.subarray(0, this.#headSize), this.#data(index), bytes.subarray(this.#headSize, -8)];
  }

  /** Adds the messages from `first` on to an empty batch until it is full. Returns the index of the next message. */
  fill(batch: MessageBatch, first: number): number {
    if (this.length(first) > MAX_INPUT) {
      const tree = new Tree(batch);
      for (const part of this.parts(first)) tree.update(part);
      tree.addRoot();
      return this.#fillWithShort(batch, first + 1);
    }
    return this.#fillWithShort(batch, first);
  }

  #fillWithShort(batch: MessageBatch, first: number): number {
    for (let index = first; index < this.count; index++) {
      const length = this.length(index);
      if (!batch.hasRoomFor(length)) return index;
      batch.addMessage(
        length <= SHORT_MESSAGE ? this.#writeInKernel(index, batch, length) : this.#copy(index, batch, length),
        length,
      );
    }
    return this.count;
  }

  #copy(index: number, batch: MessageBatch, length: number): number {
    const at = batch.allocate(length);
    this.write(index, batch.memory, at);
    return at;
  }

  #writeInKernel(index: number, batch: MessageBatch, length: number): number {
    const { kernel, memory } = batch;
    const at = batch.allocateUnpadded(length);
    const record = this.#offsets[index];
    if (record < this.#windowStart || record + HEADER_SIZE + SHORT_MESSAGE > this.#windowStart + WINDOW_SIZE) {
      this.#windowStart = record;
      copyInto(memory.bytes, WINDOW, this.#records.bytes.subarray(record, record + WINDOW_SIZE));
    }
    this.#writeHead(index, memory.view, at);
    kernel.writeBody(WINDOW + record - this.#windowStart, at + this.#headSize, this.#form.owner ? 1 : 0);
    return at;
  }

  #data(index: number): Uint8Array {
    const { bytes, view } = this.#records;
    const record = this.#offsets[index];
    return bytes.subarray(record + HEADER_SIZE, record + HEADER_SIZE + dataLengthAt(view, record));
  }

  #writeHead(index: number, target: DataView, at: number): void {
    const { view } = this.#records;
    const record = this.#offsets[index];
    copyU64(view, record + LAMPORTS, target, at);
    if (this.#slots) copyU64(this.#slots, index * 8, target, at + 8);
    if (this.#form.rentEpoch) copyU64(view, record + RENT_EPOCH, target, at + this.#headSize - 8);
  }

  #writeTail(index: number, target: DataView, at: number): void {
    const { view } = this.#records;
    const record = this.#offsets[index];
    target.setUint8(at, view.getUint8(record + EXECUTABLE));
    if (this.#form.owner) copyKey(view, record + OWNER, target, at + 1);
    copyKey(view, record + PUBKEY, target, at + this.#tailSize - KEY_SIZE);
  }
}

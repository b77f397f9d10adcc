// While a worker hashes a batch, it also cuts it into blocks and deals the rows of the indexes.
import { crc32 } from 'node:zlib';
import { copyKey, viewOf } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import { dataLengthAt, isTombstoneAt, KEY_SIZE, recordSize } from '../records/layout.js';
import type { Task } from '../runtime/task.js';
import { type Batch, type RecordList, RecordWalk, SLICE_RECORDS } from '../snapshot/scan/batch.js';
import { type TotalsJob, totalSlices, type WalkedTotals } from '../snapshot/totals/batch-totals.js';
import { Dealer, type DealTarget, type Dealt } from '../sort/shared-buckets.js';
import { markDead } from '../store/dead-records.js';
import { INDEXED_FIELD, isIndexed } from '../store/key-index.js';
import type { IndexName } from '../store/names.js';
import { BLOCK_SIZE } from '../store/rows.js';
import { mostBlocksIn } from './block-numbers.js';
import { DRAFT, DRAFT_SIZE } from './drafts.js';

/** A batch adds this much to a layer. */
export interface Packed {
  /** Where the records of each segment end. Zeros may follow them. */
  ends: number[];
  drafts: Uint8Array;
  /** There is one for each index that was asked for, in that order. */
  rows: Dealt[];
}

interface PackJob extends TotalsJob {
  /** The tombstones of earlier slots are dead. */
  tombstonesFrom: bigint;
  indexes: { name: IndexName; target: DealTarget }[];
  /** The rows number the blocks from here on. See `BlockNumbers`. */
  firstTicket: number;
}

/** This stands for the block of a dead record, which gets no rows. */
const NO_BLOCK = -1;
/** The block of each record of a slice, counted from the start of the batch. */
const blockOf = new Int32Array(SLICE_RECORDS);

/** This class makes the rows of one index: one row for each key in each block. */
class IndexRows {
  readonly dealer: Dealer;
  readonly #name: IndexName;
  /** Pubkeys need no such table, because a block seldom has one twice, and a repeated row does no harm. */
  readonly #keys: KeyTable | undefined;
  readonly #lastBlockOfKey: number[] = [];

  constructor(name: IndexName, target: DealTarget) {
    this.dealer = new Dealer(target);
    this.#name = name;
    this.#keys = name === 'pubkeys' ? undefined : new KeyTable();
  }

  add({ view, count, offsets }: RecordList, firstTicket: number): void {
    const { tray } = this.dealer;
    const [name, keys, field] = [this.#name, this.#keys, INDEXED_FIELD[this.#name]];
    if (!keys) tray.prepare(count);
    for (let index = 0; index < count; index++) {
      const block = blockOf[index];
      if (block === NO_BLOCK || !isIndexed(name, view, offsets[index])) continue;
      const at = offsets[index] + field;
      if (keys) {
        const key = keys.add(view, at);
        if (this.#lastBlockOfKey[key] === block) continue;
        this.#lastBlockOfKey[key] = block;
      }
      const row = tray.next(view.getUint8(at));
      copyKey(view, at, tray.view, row);
      tray.view.setUint32(row + KEY_SIZE, firstTicket + block);
    }
  }
}

/** Cuts the slices of one batch into blocks. A block may go on from one slice to the next. */
class BlockCutter {
  readonly #batch: Batch;
  readonly #keepsTombstones: boolean[];
  readonly #ends: number[];
  readonly #drafts: DataView;
  #blocks = 0;
  /** The open block has records from `start` to `end` of this segment. */
  readonly #open = { segment: 0, start: 0, end: 0, records: 0, kept: 0 };

  constructor(batch: Batch, tombstonesFrom: bigint) {
    this.#batch = batch;
    this.#keepsTombstones = batch.segments.map(({ slot }) => slot >= tombstonesFrom);
    this.#ends = batch.segments.map(({ start }) => start);
    this.#drafts = viewOf(new Uint8Array(mostBlocksIn(batch) * DRAFT_SIZE));
  }

  /** Fills `blockOf`. */
  add({ view, count, offsets, segmentOf }: RecordList): void {
    const open = this.#open;
    for (let index = 0; index < count; index++) {
      const at = offsets[index];
      const end = at + recordSize(dataLengthAt(view, at));
      if (open.records === 0 || segmentOf[index] !== open.segment || end - open.start > BLOCK_SIZE) {
        this.#endBlock();
        open.segment = segmentOf[index];
        open.start = at;
      }
      const isKept = !isTombstoneAt(view, at) || this.#keepsTombstones[open.segment];
      if (isKept) open.kept++;
      else markDead(this.#drafts, this.#blocks * DRAFT_SIZE + DRAFT.mask, at - open.start);
      blockOf[index] = isKept ? this.#blocks : NO_BLOCK;
      open.records++;
      open.end = end;
    }
  }

  finish(): Omit<Packed, 'rows'> {
    this.#endBlock();
    return { ends: this.#ends, drafts: new Uint8Array(this.#drafts.buffer, 0, this.#blocks * DRAFT_SIZE) };
  }

  #endBlock(): void {
    const { segment, start, end, records, kept } = this.#open;
    if (records === 0) return;
    const { storage, offset, start: segmentStart } = this.#batch.segments[segment];
    const [drafts, at] = [this.#drafts, DRAFT_SIZE * this.#blocks++];
    drafts.setUint32(at + DRAFT.storage, storage);
    drafts.setUint32(at + DRAFT.place, (offset + start - segmentStart) / 8);
    drafts.setUint32(at + DRAFT.size, end - start);
    drafts.setUint32(at + DRAFT.checksum, crc32(this.#batch.records.subarray(start, end)));
    drafts.setUint16(at + DRAFT.records, records);
    drafts.setUint16(at + DRAFT.kept, kept);
    this.#ends[segment] = end;
    this.#open.records = this.#open.kept = 0;
  }
}

function pack(job: PackJob): { totals: WalkedTotals; packed: Packed } {
  const walk = new RecordWalk(job.batch);
  const cutter = new BlockCutter(job.batch, job.tombstonesFrom);
  const indexes = job.indexes.map(({ name, target }) => new IndexRows(name, target));
  function* packedSlices(): Generator<RecordList> {
    for (const list of walk.slices()) {
      cutter.add(list);
      for (const rows of indexes) rows.add(list, job.firstTicket);
      yield list;
    }
  }
  try {
    const totals = { ...totalSlices(packedSlices(), job), facts: walk.facts };
    return { totals, packed: { ...cutter.finish(), rows: indexes.map(({ dealer }) => dealer.dealt) } };
  } finally {
    for (const { dealer } of indexes) dealer.close();
  }
}

export const packTask: Task<PackJob, ReturnType<typeof pack>> = {
  module: import.meta.url,
  name: 'packTask',
  run: pack,
};

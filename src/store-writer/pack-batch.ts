// A worker cuts a batch into blocks, and makes the rows of the indexes.
import { crc32 } from 'node:zlib';
import { copyWords, viewOf } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import { dataLengthAt, isTombstoneAt, KEY_SIZE, recordSize } from '../records/layout.js';
import type { Task } from '../runtime/task.js';
import { type Batch, listRecords, type RecordList } from '../snapshot/scan/batch.js';
import { markDead } from '../store/dead-records.js';
import { INDEX_ROW_SIZE, INDEXED_FIELD, isIndexed } from '../store/key-index.js';
import type { IndexName } from '../store/names.js';
import { BLOCK_SIZE } from '../store/rows.js';
import { DRAFT, DRAFT_SIZE } from './drafts.js';

/** A batch adds this much to a layer. */
export interface Packed {
  /** Where the records of each segment end. Zeros may follow them. */
  ends: number[];
  drafts: Uint8Array;
  /** There are rows for each index that was asked for, in that order. They number the blocks from 0. */
  rows: Uint8Array[];
}

interface PackInput {
  batch: Batch;
  /** The tombstones of earlier slots are dead. */
  tombstonesFrom: bigint;
  indexes: IndexName[];
}

/** This class makes the rows of one index: one row for each key in each block. */
class IndexRows {
  readonly #name: IndexName;
  readonly #field: number;
  /** Pubkeys need no such table, because a block seldom has one twice, and a repeated row does no harm. */
  readonly #keys: KeyTable | undefined;
  readonly #lastBlockOfKey: number[] = [];
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #size = 0;

  constructor(name: IndexName, most: number) {
    this.#field = INDEXED_FIELD[name];
    this.#name = name;
    this.#keys = name === 'pubkeys' ? undefined : new KeyTable();
    this.#bytes = new Uint8Array(most * INDEX_ROW_SIZE);
    this.#view = viewOf(this.#bytes);
  }

  add(records: DataView, at: number, block: number): void {
    if (!isIndexed(this.#name, records, at)) return;
    if (this.#keys) {
      const key = this.#keys.add(records, at + this.#field);
      if (this.#lastBlockOfKey[key] === block) return;
      this.#lastBlockOfKey[key] = block;
    }
    copyWords(records, at + this.#field, this.#view, this.#size, KEY_SIZE);
    this.#view.setUint32(this.#size + KEY_SIZE, block);
    this.#size += INDEX_ROW_SIZE;
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#size);
  }
}

function endOf({ view, offsets }: RecordList, index: number): number {
  return offsets[index] + recordSize(dataLengthAt(view, offsets[index]));
}

/** Returns the index of each block's first record, and after them the count. */
function cutIntoBlocks(list: RecordList): number[] {
  const { count, offsets, segmentOf } = list;
  const firsts: number[] = [];
  for (let first = 0, next = 1; first < count; first = next++) {
    firsts.push(first);
    while (next < count && segmentOf[next] === segmentOf[first] && endOf(list, next) - offsets[first] <= BLOCK_SIZE)
      next++;
  }
  return [...firsts, count];
}

function pack({ batch, tombstonesFrom, indexes }: PackInput): Packed {
  const list = listRecords(batch);
  const { records, view, offsets, segments, segmentOf } = list;
  const firsts = cutIntoBlocks(list);
  const rows = indexes.map((name) => new IndexRows(name, list.count));
  const drafts = new Uint8Array((firsts.length - 1) * DRAFT_SIZE);
  const out = viewOf(drafts);
  const ends = segments.map(({ start }) => start);
  for (let block = 0, at = 0; at < drafts.length; block++, at += DRAFT_SIZE) {
    const [first, next] = [firsts[block], firsts[block + 1]];
    const [start, end] = [offsets[first], endOf(list, next - 1)];
    const segment = segments[segmentOf[first]];
    const keepsTombstones = segment.slot >= tombstonesFrom;
    let kept = next - first;
    for (let index = first; index < next; index++) {
      if (keepsTombstones || !isTombstoneAt(view, offsets[index])) {
        for (let each = 0; each < rows.length; each++) rows[each].add(view, offsets[index], block);
      } else {
        markDead(out, at + DRAFT.mask, offsets[index] - start);
        kept--;
      }
    }
    out.setUint32(at + DRAFT.storage, segment.storage);
    out.setUint32(at + DRAFT.place, (segment.offset + start - segment.start) / 8);
    out.setUint32(at + DRAFT.size, end - start);
    out.setUint32(at + DRAFT.checksum, crc32(records.subarray(start, end)));
    out.setUint16(at + DRAFT.records, next - first);
    out.setUint16(at + DRAFT.kept, kept);
    ends[segmentOf[first]] = end;
  }
  return { ends, drafts, rows: rows.map(({ bytes }) => bytes) };
}

export const packTask: Task<PackInput, Packed> = {
  module: import.meta.url,
  name: 'packTask',
  run: pack,
};

// A worker drops a batch's superseded records, cuts the rest into blocks, and makes the rows of the indexes.
import { crc32 } from 'node:zlib';
import { copyWords, viewOf } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import { dataLengthAt, isTombstoneAt, KEY_SIZE, recordSize } from '../records/layout.js';
import type { Task } from '../runtime/task.js';
import { type Batch, listRecords, type RecordList, SUPERSEDED_BY_INCREMENTAL } from '../snapshot/scan/batch.js';
import { INDEX_ROW_SIZE, INDEXED_FIELD, isIndexed } from '../store/key-index.js';
import type { IndexName } from '../store/names.js';
import { BLOCK_SIZE } from '../store/rows.js';

export interface PackedBlock {
  storage: number;
  slot: bigint;
  size: number;
  checksum: number;
}

/** A batch adds this much to one layer. */
export interface Packed {
  part: number;
  /** The kept records now lie between these offsets of the batch. */
  start: number;
  end: number;
  blocks: PackedBlock[];
  /** There are rows for each index that was asked for, in that order. They number the blocks from 0. */
  rows: Uint8Array[];
}

interface PackInput {
  batch: Batch;
  /** Only these parts of the snapshot are packed. */
  parts: number[];
  baseSlot: bigint;
  indexes: IndexName[];
}

/** This class makes the rows of one index: one row for each key in each block. */
class IndexRows {
  readonly #name: IndexName;
  readonly #field: number;
  /** Pubkeys need no such table, because a layer has only one record of each. */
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

/**
 * A layer keeps the latest record of each account in its own archive. The base keeps only the tombstones of its last
 * slot, which are in the bank hash. An incremental keeps all, because they hide accounts of the base and are in its hash.
 */
function keptIndexes(list: RecordList, part: number, baseSlot: bigint): number[] {
  const { view, offsets, segments, segmentOf, tags } = list;
  const keepsTombstones = segments.map(({ slot }) => slot >= baseSlot);
  const kept: number[] = [];
  for (let index = 0; index < list.count; index++) {
    if (segments[segmentOf[index]].part !== part || tags[index] > SUPERSEDED_BY_INCREMENTAL) continue;
    if (keepsTombstones[segmentOf[index]] || !isTombstoneAt(view, offsets[index])) kept.push(index);
  }
  return kept;
}

function packPart(list: RecordList, part: number, { baseSlot, indexes }: PackInput): Packed {
  const { records, view, offsets, segments, segmentOf } = list;
  const kept = keptIndexes(list, part, baseSlot);
  const rows = indexes.map((name) => new IndexRows(name, kept.length));
  const blocks: PackedBlock[] = [];
  const start = offsets[kept[0]] ?? 0;
  let end = start;
  for (const index of kept) {
    const at = offsets[index];
    const size = recordSize(dataLengthAt(view, at));
    const { storage, slot } = segments[segmentOf[index]];
    const open = blocks.at(-1);
    if (open?.storage === storage && open.size + size <= BLOCK_SIZE) open.size += size;
    else blocks.push({ storage, slot, size, checksum: 0 });
    for (const ofIndex of rows) ofIndex.add(view, at, blocks.length - 1);
    if (end < at) records.copyWithin(end, at, at + size);
    end += size;
  }
  let next = start;
  for (const block of blocks) {
    block.checksum = crc32(records.subarray(next, next + block.size));
    next += block.size;
  }
  return { part, start, end, blocks, rows: rows.map(({ bytes }) => bytes) };
}

export const packTask: Task<PackInput, Packed[]> = {
  module: import.meta.url,
  name: 'packTask',
  run(input) {
    const list = listRecords(input.batch);
    return input.parts.map((part) => packPart(list, part, input));
  },
  transfers: (packed) => packed.flatMap(({ rows }) => rows),
};

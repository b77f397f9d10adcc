// What a worker does to a batch for a store: drop what is dead, cut the rest into blocks, and make the index rows.
import { crc32 } from 'node:zlib';
import { copyWords, viewOf } from '../../binary/bytes.js';
import { KeyTable } from '../../records/key-table.js';
import { dataLengthAt, isTombstoneAt, KEY_SIZE, OWNER, PUBKEY, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, listRecords, type RecordList, SUPERSEDED_BY_INCREMENTAL } from '../../snapshot/scan/batch.js';
import { INDEX_ROW_SIZE } from '../../store/key-index.js';
import { BLOCK_SIZE } from '../../store/rows.js';

export interface PackedBlock {
  storage: number;
  slot: bigint;
  size: number;
  checksum: number;
}

/** What a batch adds to one layer. The index rows number the blocks from 0. */
export interface Packed {
  part: number;
  /** Where the records now lie in the batch. */
  start: number;
  end: number;
  blocks: PackedBlock[];
  pubkeys: Uint8Array;
  owners: Uint8Array;
}

interface PackInput {
  batch: Batch;
  /** Those of the batch's parts that are wanted. */
  parts: number[];
  baseSlot: bigint;
}

class IndexRows {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #size = 0;

  constructor(most: number) {
    this.#bytes = new Uint8Array(most * INDEX_ROW_SIZE);
    this.#view = viewOf(this.#bytes);
  }

  add(from: DataView, key: number, block: number): void {
    copyWords(from, key, this.#view, this.#size, KEY_SIZE);
    this.#view.setUint32(this.#size + KEY_SIZE, block);
    this.#size += INDEX_ROW_SIZE;
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#size);
  }
}

/**
 * A layer keeps the winners of its own archive. Of the base's tombstones only those of its last slot stay, which are in
 * the bank hash. Those of an incremental all do: they hide accounts of the base, and are in its hash.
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

function packPart(list: RecordList, part: number, baseSlot: bigint): Packed {
  const { records, view, offsets, segments, segmentOf } = list;
  const kept = keptIndexes(list, part, baseSlot);
  const [pubkeys, owners] = [new IndexRows(kept.length), new IndexRows(kept.length)];
  const ownerNumbers = new KeyTable();
  const lastBlockOf: number[] = [];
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
    const block = blocks.length - 1;
    pubkeys.add(view, at + PUBKEY, block);
    const owner = ownerNumbers.add(view, at + OWNER);
    if (lastBlockOf[owner] !== block) owners.add(view, at + OWNER, block);
    lastBlockOf[owner] = block;
    if (end < at) records.copyWithin(end, at, at + size);
    end += size;
  }
  let next = start;
  for (const block of blocks) {
    block.checksum = crc32(records.subarray(next, next + block.size));
    next += block.size;
  }
  return { part, start, end, blocks, pubkeys: pubkeys.bytes, owners: owners.bytes };
}

export const packTask: Task<PackInput, Packed[]> = {
  module: import.meta.url,
  name: 'packTask',
  run({ batch, parts, baseSlot }) {
    const list = listRecords(batch);
    return parts.map((part) => packPart(list, part, baseSlot));
  },
  transfers: (packed) => packed.flatMap(({ pubkeys, owners }) => [pubkeys, owners]),
};

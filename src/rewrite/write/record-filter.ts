// This file holds what a rewrite does to each record. It runs on the workers.

import type { FormSchedule } from '../../bank/hash-forms.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import {
  DATA_LENGTH,
  dataLengthAt,
  HEADER_SIZE,
  isTombstoneAt,
  LAMPORTS,
  PUBKEY,
  recordSize,
  STORED_HASH,
} from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import {
  type Batch,
  LATEST,
  listRecords,
  type RecordList,
  RecordWalk,
  SUPERSEDED_IN_SLOT,
} from '../../snapshot/scan/batch.js';
import { keepsTombstonesOf } from '../../snapshot/tombstones.js';
import { type BatchTotals, type TotalsJob, totalSlices } from '../../snapshot/totals/batch-totals.js';
import { renewStoredHashes } from '../../snapshot/totals/leaves.js';
import { KINDS, kindOf } from '../../snapshot/totals/sizes.js';
import { isRewardsPoolAt } from '../../snapshot/totals/tally.js';
import { AccountSubset, type SharedSubset } from '../account-subset.js';

export const EVERY_RECORD = (1 << KINDS) - 1;
/** These kinds leave each pubkey one record in each slot. */
export const ONE_PER_SLOT =
  EVERY_RECORD & ~(1 << kindOf(SUPERSEDED_IN_SLOT, false)) & ~(1 << kindOf(SUPERSEDED_IN_SLOT, true));
export const LIVE_ACCOUNTS = 1 << kindOf(LATEST, false);
const WINNING_TOMBSTONES = 1 << kindOf(LATEST, true);

export interface RecordFilter {
  /** A bit for each kind of record to keep. */
  kinds: number;
  /** The latest tombstones stay from this slot on. See `firstSlotWithTombstones`. */
  tombstonesFrom?: bigint;
  /** Keeps only the accounts of this subset. */
  subset?: SharedSubset;
  /** Drops every record of these pubkeys. */
  dropped?: SharedKeys;
  dropsPools?: boolean;
  /** From this slot on, an account outside the subset becomes a tombstone, to hide what the full archive has of it. */
  hidesFrom?: bigint;
  /** What becomes of stored hashes, except in the slot `keepsHashesOf`. Default: they stay. */
  storedHashes?: 'zero' | FormSchedule;
  keepsHashesOf?: bigint;
}

export function kindsIn({ kinds, tombstonesFrom }: RecordFilter, slot: bigint): number {
  return keepsTombstonesOf(slot, tombstonesFrom) ? kinds | WINNING_TOMBSTONES : kinds;
}

/** Whether the filter looks at more than a record's kind, so that only a pass can tell what it leaves. */
export function filtersAccounts({ subset, dropped, dropsPools }: RecordFilter): boolean {
  return Boolean(subset || dropped || dropsPools);
}

function filter(list: RecordList, recordFilter: RecordFilter): RecordList {
  const { records, view, segments, offsets, segmentOf, tags } = list;
  const kinds = segments.map(({ slot }) => kindsIn(recordFilter, slot));
  const subset = recordFilter.subset && AccountSubset.from(recordFilter.subset);
  const dropped = recordFilter.dropped && new KeyTable(recordFilter.dropped);
  let count = 0;
  for (let index = 0; index < list.count; index++) {
    const at = offsets[index];
    const isTombstone = isTombstoneAt(view, at);
    if (!(kinds[segmentOf[index]] & (1 << kindOf(tags[index], isTombstone)))) continue;
    if (dropped && dropped.find(view, at + PUBKEY) >= 0) continue;
    if (recordFilter.dropsPools && isRewardsPoolAt(view, at)) continue;
    if (subset && !isTombstone && !subset.hasRecordAt(records, view, at)) {
      if (recordFilter.hidesFrom === undefined || segments[segmentOf[index]].slot < recordFilter.hidesFrom) continue;
      records.fill(0, at + DATA_LENGTH, at + PUBKEY).fill(0, at + LAMPORTS, at + HEADER_SIZE);
    }
    offsets[count] = at;
    segmentOf[count] = segmentOf[index];
    tags[count++] = tags[index];
  }
  return { ...list, count };
}

function treatStoredHashes(list: RecordList, { storedHashes, keepsHashesOf }: RecordFilter): void {
  if (!storedHashes) return;
  const live: number[] = [];
  for (let index = 0; index < list.count; index++) {
    if (list.segments[list.segmentOf[index]].slot === keepsHashesOf) continue;
    const at = list.offsets[index];
    for (let word = STORED_HASH; word < HEADER_SIZE; word += 8) list.view.setFloat64(at + word, 0);
    if (storedHashes !== 'zero' && !isTombstoneAt(list.view, at)) live.push(index);
  }
  if (storedHashes !== 'zero') renewStoredHashes(list, Uint32Array.from(live), storedHashes);
}

function select(all: RecordList, recordFilter: RecordFilter): RecordList {
  const list = filter(all, recordFilter);
  treatStoredHashes(list, recordFilter);
  return list;
}

/** Moves the records of a list together, in their order. Returns where those of each segment now end. */
function compact({ records, view, segments, count, offsets, segmentOf }: RecordList): Uint32Array {
  const ends = new Uint32Array(segments.length);
  let filled = 0;
  for (let index = 0; index < count; ) {
    const start = offsets[index];
    const segment = segmentOf[index];
    let end = start;
    for (; index < count && offsets[index] === end && segmentOf[index] === segment; index++) {
      end += recordSize(dataLengthAt(view, end));
    }
    if (filled !== start) records.copyWithin(filled, start, end);
    filled += end - start;
    ends[segment] = filled;
  }
  for (let segment = 1; segment < ends.length; segment++) ends[segment] = Math.max(ends[segment], ends[segment - 1]);
  return ends;
}

export const measureTask: Task<TotalsJob & { recordFilter: RecordFilter }, BatchTotals> = {
  module: import.meta.url,
  name: 'measureTask',
  run(job) {
    function* selected(): Generator<RecordList> {
      for (const list of new RecordWalk(job.batch).slices()) yield select(list, job.recordFilter);
    }
    return totalSlices(selected(), job);
  },
};

/** Rewrites the batch in its shared memory. */
export const selectTask: Task<{ batch: Batch; recordFilter: RecordFilter }, Uint32Array> = {
  module: import.meta.url,
  name: 'selectTask',
  run: ({ batch, recordFilter }) => compact(select(listRecords(batch), recordFilter)),
};

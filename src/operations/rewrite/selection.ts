// What a rewrite does to each record. This part runs on the workers.
import type { FormSchedule } from '../../bank/hash-forms.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import {
  DATA_LENGTH,
  dataLengthAt,
  HEADER_SIZE,
  isTombstoneAt,
  LAMPORTS,
  OWNER,
  PUBKEY,
  recordSize,
  STORED_HASH,
} from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, LOSES_IN_SLOT, listRecords, type RecordList, WINS } from '../../state/batch.js';
import { type BatchDigest, type DigestPlan, digestRecords, transfersOf } from '../../state/digest/digest-batch.js';
import { renewStoredHashes } from '../../state/digest/leaves.js';
import { KINDS, kindOf } from '../../state/digest/sizes.js';
import { isRewardsPoolAt } from '../../state/digest/tally.js';

export const EVERY_RECORD = (1 << KINDS) - 1;
/** Of each pubkey, one record for each slot. */
export const ONE_PER_SLOT = EVERY_RECORD & ~(1 << kindOf(LOSES_IN_SLOT, false)) & ~(1 << kindOf(LOSES_IN_SLOT, true));
export const LIVE_ACCOUNTS = 1 << kindOf(WINS, false);
const WINNING_TOMBSTONES = 1 << kindOf(WINS, true);

export interface Selection {
  /** A bit for each kind of record to keep. */
  kinds: number;
  /** Winning tombstones stay from this slot on: a delta hash counts them, and an incremental needs them. */
  tombstonesFrom?: bigint;
  /** Keeps only the accounts with one of these owners or pubkeys. */
  subset?: { owners: SharedKeys; pubkeys: SharedKeys };
  /** Drops every record of these pubkeys. */
  dropped?: SharedKeys;
  dropsPools?: boolean;
  /** From this slot on, an account outside the subset becomes a tombstone, to hide what the full archive has of it. */
  hidesFrom?: bigint;
  /** What becomes of stored hashes, except in the slot `keepsHashesOf`. Default: they stay. */
  storedHashes?: 'zero' | FormSchedule;
  keepsHashesOf?: bigint;
}

export function kindsIn({ kinds, tombstonesFrom }: Selection, slot: bigint): number {
  return tombstonesFrom !== undefined && slot >= tombstonesFrom ? kinds | WINNING_TOMBSTONES : kinds;
}

/** Whether the selection looks at more than a record's kind, so that only a pass can tell what it leaves. */
export function filtersAccounts({ subset, dropped, dropsPools }: Selection): boolean {
  return Boolean(subset || dropped || dropsPools);
}

function filter(list: RecordList, selection: Selection): RecordList {
  const { records, view, segments, offsets, segmentOf, fates } = list;
  const kinds = segments.map(({ slot }) => kindsIn(selection, slot));
  const [owners, pubkeys, dropped] = [selection.subset?.owners, selection.subset?.pubkeys, selection.dropped].map(
    (keys) => keys && new KeyTable(keys),
  );
  let count = 0;
  for (let index = 0; index < list.count; index++) {
    const at = offsets[index];
    const isTombstone = isTombstoneAt(view, at);
    if (!(kinds[segmentOf[index]] & (1 << kindOf(fates[index], isTombstone)))) continue;
    if (dropped && dropped.find(view, at + PUBKEY) >= 0) continue;
    if (selection.dropsPools && isRewardsPoolAt(view, at)) continue;
    if (owners && pubkeys && !isTombstone && owners.find(view, at + OWNER) < 0 && pubkeys.find(view, at + PUBKEY) < 0) {
      if (selection.hidesFrom === undefined || segments[segmentOf[index]].slot < selection.hidesFrom) continue;
      records.fill(0, at + DATA_LENGTH, at + PUBKEY).fill(0, at + LAMPORTS, at + HEADER_SIZE);
    }
    offsets[count] = at;
    segmentOf[count] = segmentOf[index];
    fates[count++] = fates[index];
  }
  return { ...list, count };
}

function treatStoredHashes(list: RecordList, { storedHashes, keepsHashesOf }: Selection): void {
  if (!storedHashes) return;
  const live: number[] = [];
  for (let index = 0; index < list.count; index++) {
    if (list.segments[list.segmentOf[index]].slot === keepsHashesOf) continue;
    const at = list.offsets[index];
    for (let word = STORED_HASH; word < HEADER_SIZE; word += 8) list.view.setFloat64(at + word, 0);
    if (storedHashes !== 'zero' && !isTombstoneAt(list.view, at)) live.push(index);
  }
  if (storedHashes !== 'zero') renewStoredHashes(list, live, storedHashes);
}

function select(batch: Batch, selection: Selection): RecordList {
  const list = filter(listRecords(batch), selection);
  treatStoredHashes(list, selection);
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

export const measureTask: Task<{ batch: Batch; selection: Selection; plan: DigestPlan }, BatchDigest> = {
  module: import.meta.url,
  name: 'measureTask',
  run: ({ batch, selection, plan }) => digestRecords(select(batch, selection), plan),
  transfers: transfersOf,
};

/** Rewrites the batch in its shared memory. */
export const selectTask: Task<{ batch: Batch; selection: Selection }, Uint32Array> = {
  module: import.meta.url,
  name: 'selectTask',
  run: ({ batch, selection }) => compact(select(batch, selection)),
};

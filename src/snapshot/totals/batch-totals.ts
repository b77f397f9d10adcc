// The first half of the totals, on the workers: every record is hashed and counted as if it were the latest.
import { viewOf } from '../../binary/bytes.js';
import { HASH_SIZE } from '../../hashing/digest.js';
import { LatticeSum, SEED_SIZE } from '../../hashing/lattice.js';
import { dataLengthAt, isTombstoneAt, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type DealTarget, type Dealt, dealShared } from '../../sort/shared-buckets.js';
import { gatherMatches } from '../dedupe/matches.js';
import { type Batch, type RecordFacts, type RecordList, RecordWalk, SLICE_RECORDS } from '../scan/batch.js';
import { computeLeaves, NO_LEAF } from './leaves.js';
import { Picker } from './picks.js';
import type { TotalsRequest } from './request.js';
import type { SegmentSizes } from './sizes.js';
import { emptySums, type Sums } from './sums.js';
import { addTallies, tallyRecords } from './tally.js';
import { ownerNumberAt, writeEntries } from './totals-entry.js';

export interface TotalsJob {
  batch: Batch;
  request: TotalsRequest;
  target: DealTarget;
}

export interface BatchTotals {
  part: number;
  sums: Sums;
  sizes: SegmentSizes[];
  picks: Uint8Array;
  /** These lie in the batch's own memory. */
  matches: Uint8Array | undefined;
  dealt: Dealt;
}

export interface WalkedTotals extends BatchTotals {
  facts: RecordFacts;
}

// This memory serves one slice of records after another, and so stays in the core's cache.
const seeds = new Uint8Array(SLICE_RECORDS * SEED_SIZE);
const computed = {
  owners: new Uint8Array(SLICE_RECORDS),
  leaves: { states: new Uint8Array(SLICE_RECORDS), hashes: viewOf(new Uint8Array((SLICE_RECORDS + 1) * HASH_SIZE)) },
  seeds: viewOf(seeds),
};
const live = new Uint32Array(SLICE_RECORDS);

/** Notes each record's size and owner, and returns the offsets of those that are no tombstones. */
function classify({ view, count, offsets, segmentOf }: RecordList, sizes: SegmentSizes[]): Uint32Array {
  let liveCount = 0;
  for (let index = 0; index < count; index++) {
    const at = offsets[index];
    const isTombstone = isTombstoneAt(view, at);
    sizes[segmentOf[index]][isTombstone ? 2 : 1] += recordSize(dataLengthAt(view, at));
    computed.owners[index] = ownerNumberAt(view, at);
    if (!isTombstone) live[liveCount++] = at;
  }
  return live.subarray(0, liveCount);
}

/** `slices` are the batch's records, or some of them, in lists of at most SLICE_RECORDS. */
export function totalSlices(slices: Iterable<RecordList>, { batch, request, target }: TotalsJob): BatchTotals {
  const sums = emptySums();
  const sizes = batch.segments.map(({ storage }): SegmentSizes => [storage, 0, 0]);
  const picker = new Picker(request);
  const lattice = request.lattice && new LatticeSum(request.lattice.withRentEpoch);
  computed.leaves.states.fill(NO_LEAF);
  let matchBytes = 0;
  const dealt = dealShared(target, (tray) => {
    for (const list of slices) {
      const offsets = classify(list, sizes);
      sums.tally = addTallies(sums.tally, tallyRecords(list.view, offsets));
      picker.add(list, computed.owners);
      lattice?.addRecords(list.records, offsets, seeds);
      if (request.leaves) computeLeaves(list, request.leaves, computed.leaves);
      writeEntries(list, computed, request, tray);
      if (request.matches) matchBytes = gatherMatches(list, request.matches, matchBytes);
    }
  });
  if (lattice) sums.lattice = lattice.finish();
  const matches = request.matches && batch.records.subarray(0, matchBytes);
  return { part: batch.segments[0].part, sums, sizes, picks: picker.finish(), matches, dealt };
}

export const totalsTask: Task<TotalsJob, WalkedTotals> = {
  module: import.meta.url,
  name: 'totalsTask',
  run(job) {
    const walk = new RecordWalk(job.batch);
    return { ...totalSlices(walk.slices(), job), facts: walk.facts };
  },
};

// The second half of the totals, on the workers: it sums up the superseded records from their index entries alone.
import { viewOf } from '../../binary/bytes.js';
import { LatticeSum, SEED_SIZE } from '../../hashing/lattice.js';
import { dataLengthAt, HEADER_SIZE, PUBKEY, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type EntryVisitor, findSuperseded, type Resolved, type ResolveJob } from '../dedupe/find-superseded.js';
import { storageAt } from '../dedupe/index-entry.js';
import { EntryBlock } from '../entry-block.js';
import { LATEST, SUPERSEDED_BY_INCREMENTAL } from '../scan/batch.js';
import type { TotalsRequest } from './request.js';
import { type BucketLeaves, LeafPicker } from './roots.js';
import { noteSuperseded } from './sizes.js';
import { addSums, emptySums, type Sums } from './sums.js';
import { tallyRecords } from './tally.js';
import { dataLengthOf, isTombstone, rebuildHeader, rebuildSeed, type TotalsLayout } from './totals-entry.js';

/** Superseded records are summed by the part in which that happened. A third sum is for those that the incremental replaces. */
export const REPLACED = 2;

interface BucketJob extends ResolveJob, Pick<TotalsRequest, 'lattice' | 'leaves'> {
  layout: TotalsLayout;
  sizes: BigInt64Array;
}

export interface BucketTotals extends Resolved {
  superseded: (Sums | undefined)[];
  leaves?: BucketLeaves;
}

/** A superseded record is rebuilt as its header and its seed. */
const REBUILT_SIZE = HEADER_SIZE + SEED_SIZE;

function sumRebuilt(rebuilt: Uint8Array, request: BucketJob['lattice']): Sums {
  const view = viewOf(rebuilt);
  const offsets = new Uint32Array(rebuilt.length / REBUILT_SIZE).map((_, index) => index * REBUILT_SIZE);
  const tally = tallyRecords(view, offsets);
  if (!request) return { ...emptySums(), tally };
  const lattice = new LatticeSum(request.withRentEpoch);
  for (const at of offsets) lattice.addSeed(view, at + HEADER_SIZE, view, at + PUBKEY, dataLengthAt(view, at));
  return { tally, lattice: lattice.finish() };
}

/** Sums up the superseded records of one bucket. */
class SupersededSums implements EntryVisitor {
  readonly latest: EntryVisitor['latest'];
  readonly #job: BucketJob;
  readonly #picker: LeafPicker | undefined;
  readonly #sums: (Sums | undefined)[] = [];
  readonly #blocks = [0, 1, REPLACED].map(
    (group) => new EntryBlock(REBUILT_SIZE, (rebuilt) => this.#add(group, rebuilt)),
  );

  constructor(job: BucketJob) {
    const picker = job.leaves && new LeafPicker(job.bucket, job.leaves, job.rules, job.layout.leaf);
    this.latest = picker && ((entries, at) => picker.add(entries, at, LATEST));
    this.#job = job;
    this.#picker = picker;
  }

  superseded(entry: DataView, tag: number): void {
    const { layout, rules, lattice, sizes } = this.#job;
    if (tag === SUPERSEDED_BY_INCREMENTAL) this.#picker?.add(entry, 0, tag);
    const storage = storageAt(entry, 0);
    noteSuperseded(sizes, storage, tag, isTombstone(entry), recordSize(dataLengthOf(entry)));
    if (isTombstone(entry)) return;
    const group = tag === SUPERSEDED_BY_INCREMENTAL ? REPLACED : rules.parts[storage];
    const block = this.#blocks[group];
    const at = block.next();
    rebuildHeader(entry, block.view, at);
    if (lattice) rebuildSeed(entry, layout, lattice.withRentEpoch, block.view, at + HEADER_SIZE);
  }

  finish(): Omit<BucketTotals, keyof Resolved> {
    for (const block of this.#blocks) block.flush();
    return { superseded: this.#sums, leaves: this.#picker?.finish() };
  }

  #add(group: number, rebuilt: Uint8Array): void {
    if (rebuilt.length === 0) return;
    this.#sums[group] ??= emptySums();
    addSums(this.#sums[group], sumRebuilt(rebuilt, this.#job.lattice));
  }
}

function totalBucket(job: BucketJob): BucketTotals {
  const sums = new SupersededSums(job);
  return { ...findSuperseded(job, sums), ...sums.finish() };
}

export const bucketTotalsTask: Task<BucketJob, BucketTotals> = {
  module: import.meta.url,
  name: 'bucketTotalsTask',
  run: totalBucket,
};

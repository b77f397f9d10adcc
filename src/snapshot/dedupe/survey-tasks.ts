// These are the workers' tasks in a survey, which hashes nothing.
import { copyU64 } from '../../binary/bytes.js';
import { WRITE_VERSION } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import type { Tray } from '../../sort/buckets.js';
import { type DealTarget, type Dealt, dealShared } from '../../sort/shared-buckets.js';
import { type Batch, type RecordFacts, type RecordList, RecordWalk } from '../scan/batch.js';
import { findSuperseded, type Resolved, type ResolveJob } from './find-superseded.js';
import { type EntryLayout, PAYLOAD, startEntry } from './index-entry.js';
import { gatherMatches, type MatchRequest } from './matches.js';

/** A survey's entries hold only the write version. */
export const PLAIN_ENTRY: EntryLayout = { width: PAYLOAD + 8, writeVersion: PAYLOAD };

function writePlainEntries(list: RecordList, tray: Tray): void {
  tray.prepare(list.count);
  for (let index = 0; index < list.count; index++) {
    copyU64(list.view, list.offsets[index] + WRITE_VERSION, tray.view, startEntry(list, index, 0, tray) + PAYLOAD);
  }
}

interface IndexJob {
  batch: Batch;
  target: DealTarget;
  keep?: MatchRequest;
}

export const indexTask: Task<IndexJob, { dealt: Dealt; facts: RecordFacts; matches?: Uint8Array }> = {
  module: import.meta.url,
  name: 'indexTask',
  run({ batch, target, keep }) {
    const walk = new RecordWalk(batch);
    let matchBytes = 0;
    const dealt = dealShared(target, (tray) => {
      for (const list of walk.slices()) {
        writePlainEntries(list, tray);
        if (keep) matchBytes = gatherMatches(list, keep, matchBytes);
      }
    });
    return { dealt, facts: walk.facts, matches: keep && batch.records.subarray(0, matchBytes) };
  },
};

export const resolveTask: Task<ResolveJob, Resolved> = {
  module: import.meta.url,
  name: 'resolveTask',
  run: (job) => findSuperseded(job),
};

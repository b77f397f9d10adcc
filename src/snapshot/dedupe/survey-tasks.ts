// These are the workers' tasks in the passes that hash nothing.

import { copyOf, copyU64 } from '../../binary/bytes.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, PUBKEY, recordSize, WRITE_VERSION } from '../../records/layout.js';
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

export const indexTask: Task<IndexJob, { dealt: Dealt; facts: RecordFacts; matches: Uint8Array }> = {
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
    return { dealt, facts: walk.facts, matches: batch.records.subarray(0, matchBytes) };
  },
};

export const resolveTask: Task<ResolveJob, Resolved> = {
  module: import.meta.url,
  name: 'resolveTask',
  run: (job) => findSuperseded(job),
};

/** A record of one of the keys that were sought. */
interface Match {
  key: number;
  record: Uint8Array;
  slot: bigint;
  storage: number;
}

export const searchTask: Task<{ batch: Batch; keys: SharedKeys }, { matches: Match[]; facts: RecordFacts }> = {
  module: import.meta.url,
  name: 'searchTask',
  run({ batch, keys }) {
    const walk = new RecordWalk(batch);
    const table = new KeyTable(keys);
    const matches: Match[] = [];
    for (const { records, view, count, offsets, segments, segmentOf } of walk.slices()) {
      for (let index = 0; index < count; index++) {
        const at = offsets[index];
        const key = table.find(view, at + PUBKEY);
        if (key < 0) continue;
        const { slot, storage } = segments[segmentOf[index]];
        const record = copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at))));
        matches.push({ key, record, slot, storage });
      }
    }
    return { matches, facts: walk.facts };
  },
};

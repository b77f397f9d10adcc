// These are the workers' tasks in the passes that hash nothing.

import { copyOf, copyWords, viewOf } from '../../binary/bytes.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, PUBKEY, recordSize, WRITE_VERSION } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type DealTarget, type Dealt, dealShared } from '../../sort/shared-buckets.js';
import { type Batch, type RecordFacts, RecordWalk, SLICE_RECORDS } from '../scan/batch.js';
import { findSuperseded, type Resolved, type ResolveJob } from './find-superseded.js';
import { type EntryLayout, PAYLOAD, writeEntryHead } from './index-entry.js';

/** A survey's entries hold only the write version. */
export const PLAIN_ENTRY: EntryLayout = { width: PAYLOAD + 8, writeVersion: PAYLOAD };

const entries = new Uint8Array(SLICE_RECORDS * PLAIN_ENTRY.width);

export const indexTask: Task<{ batch: Batch; target: DealTarget }, { dealt: Dealt; facts: RecordFacts }> = {
  module: import.meta.url,
  name: 'indexTask',
  run({ batch, target }) {
    const walk = new RecordWalk(batch);
    const view = viewOf(entries);
    const dealt = dealShared(target, (add) => {
      for (const list of walk.slices()) {
        for (let index = 0, at = 0; index < list.count; index++, at += PLAIN_ENTRY.width) {
          writeEntryHead(list, index, 0, view, at);
          copyWords(list.view, list.offsets[index] + WRITE_VERSION, view, at + PAYLOAD, 8);
        }
        add(entries.subarray(0, list.count * PLAIN_ENTRY.width));
      }
    });
    return { dealt, facts: walk.facts };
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
  offset: number;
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
        const { slot, storage, offset, start } = segments[segmentOf[index]];
        const record = copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at))));
        matches.push({ key, record, slot, storage, offset: offset + at - start });
      }
    }
    return { matches, facts: walk.facts };
  },
};

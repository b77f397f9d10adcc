// A worker looks for a few pubkeys in a batch.
import { copyOf } from '../../binary/bytes.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, PUBKEY, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, type RecordFacts, RecordWalk } from '../scan/batch.js';

/** A record of one of the keys that were sought. */
interface Hit {
  key: number;
  record: Uint8Array;
  slot: bigint;
  storage: number;
}

export const searchTask: Task<{ batch: Batch; keys: SharedKeys }, { hits: Hit[]; facts: RecordFacts }> = {
  module: import.meta.url,
  name: 'searchTask',
  run({ batch, keys }) {
    const walk = new RecordWalk(batch);
    const table = new KeyTable(keys);
    const hits: Hit[] = [];
    for (const { records, view, count, offsets, segments, segmentOf } of walk.slices()) {
      for (let index = 0; index < count; index++) {
        const at = offsets[index];
        const key = table.find(view, at + PUBKEY);
        if (key < 0) continue;
        const { slot, storage } = segments[segmentOf[index]];
        const record = copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at))));
        hits.push({ key, record, slot, storage });
      }
    }
    return { hits, facts: walk.facts };
  },
};

// Every task that a Query runs on a batch starts with `select`.
import { copyOf } from '../binary/bytes.js';
import { KeyTable, type SharedKeys } from '../records/key-table.js';
import { dataLengthAt, PUBKEY, recordSize } from '../records/layout.js';
import type { RecordList } from '../snapshot/scan/batch.js';
import { type Chosen, choose, type Filter, liveOffsets } from '../snapshot/scan/filter.js';
import { type Tally, tallyRecords } from '../snapshot/totals/tally.js';

export interface SelectPlan {
  filter: Filter;
  /** Whether to add up all the live accounts, chosen or not. */
  tally?: boolean;
  /** A few accounts to copy out of the same pass, whatever the filter says. */
  watched?: SharedKeys;
}

/** What every batch adds to the Query's findings. */
export interface Selected extends Pick<Chosen, 'found'> {
  count: number;
  tally?: Tally;
  /** The records of the watched accounts that are in this batch. */
  watched: Uint8Array[];
}

export function recordAt({ records, view }: RecordList, at: number): Uint8Array {
  return records.subarray(at, at + recordSize(dataLengthAt(view, at)));
}

export function select(list: RecordList, plan: SelectPlan): Selected & Chosen {
  const chosen = choose(list, plan.filter);
  const live = plan.tally || plan.watched ? liveOffsets(list) : new Uint32Array(0);
  const watched: Uint8Array[] = [];
  if (plan.watched) {
    const keys = new KeyTable(plan.watched);
    for (let index = 0; index < live.length; index++) {
      if (keys.find(list.view, live[index] + PUBKEY) >= 0) watched.push(copyOf(recordAt(list, live[index])));
    }
  }
  const tally = plan.tally ? tallyRecords(list.view, live) : undefined;
  return { ...chosen, count: chosen.indexes.length, tally, watched };
}

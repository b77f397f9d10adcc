// This file holds the part of `inspect --stats` that runs on the workers.
import { copyWords, viewOf } from '../../binary/bytes.js';
import { KeyTable } from '../../records/key-table.js';
import { dataLengthAt, isTombstoneAt, KEY_SIZE, LAMPORTS, OWNER, recordSize } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, LATEST, listRecords, type RecordList } from '../../snapshot/scan/batch.js';
import { liveOffsets } from '../../snapshot/scan/filter.js';
import { keepsTombstonesOf } from '../../snapshot/tombstones.js';
import { type Tally, tallyRecords } from '../../snapshot/totals/tally.js';

/** A row holds an owner, then its sums as doubles. The halves of lamports are added up separately, which keeps them exact. */
export const OWNER_ROW = { accounts: KEY_SIZE, dataBytes: 40, lowLamports: 48, highLamports: 56, size: 64 };

/** Class 0 is no data, and class n is below 2^n bytes and not below half of that. */
export const SIZE_CLASSES = 33;

export const RECORD_KINDS = ['live', 'superseded', 'droppedTombstones', 'keptTombstones'] as const;

export interface BatchStats {
  owners: Uint8Array;
  /** These hold a count and then bytes, for each size class and for each kind of record. */
  sizes: Float64Array;
  records: Float64Array;
  tally: Tally;
}

function ownerRows({ view }: RecordList, live: Uint32Array): Uint8Array {
  const owners = new KeyTable();
  const numbers = live.map((at) => owners.add(view, at + OWNER));
  const bytes = new Uint8Array(owners.size * OWNER_ROW.size);
  const rows = viewOf(bytes);
  const add = (at: number, value: number) => rows.setFloat64(at, rows.getFloat64(at) + value);
  for (let index = 0; index < live.length; index++) {
    const at = live[index];
    const row = numbers[index] * OWNER_ROW.size;
    add(row + OWNER_ROW.accounts, 1);
    add(row + OWNER_ROW.dataBytes, dataLengthAt(view, at));
    add(row + OWNER_ROW.lowLamports, view.getUint32(at + LAMPORTS, true));
    add(row + OWNER_ROW.highLamports, view.getUint32(at + LAMPORTS + 4, true));
  }
  const keys = viewOf(owners.bytes);
  for (let owner = 0; owner < owners.size; owner++)
    copyWords(keys, owner * KEY_SIZE, rows, owner * OWNER_ROW.size, KEY_SIZE);
  return bytes;
}

function countSizes({ view }: RecordList, live: Uint32Array): Float64Array {
  const sums = new Float64Array(2 * SIZE_CLASSES);
  for (let index = 0; index < live.length; index++) {
    const length = dataLengthAt(view, live[index]);
    const sizeClass = 32 - Math.clz32(length);
    sums[2 * sizeClass]++;
    sums[2 * sizeClass + 1] += length;
  }
  return sums;
}

function countRecords(
  { view, count, offsets, segments, segmentOf, tags }: RecordList,
  tombstonesFrom?: bigint,
): Float64Array {
  const tombstoneKinds = segments.map((each) =>
    RECORD_KINDS.indexOf(keepsTombstonesOf(each.slot, tombstonesFrom) ? 'keptTombstones' : 'droppedTombstones'),
  );
  const [live, superseded] = [RECORD_KINDS.indexOf('live'), RECORD_KINDS.indexOf('superseded')];
  const sums = new Float64Array(2 * RECORD_KINDS.length);
  for (let index = 0; index < count; index++) {
    const at = offsets[index];
    const ifWinner = isTombstoneAt(view, at) ? tombstoneKinds[segmentOf[index]] : live;
    const kind = tags[index] === LATEST ? ifWinner : superseded;
    sums[2 * kind]++;
    sums[2 * kind + 1] += recordSize(dataLengthAt(view, at));
  }
  return sums;
}

export const statsTask: Task<{ batch: Batch; tombstonesFrom?: bigint }, BatchStats> = {
  module: import.meta.url,
  name: 'statsTask',
  run({ batch, tombstonesFrom }) {
    const list = listRecords(batch);
    const live = liveOffsets(list);
    return {
      owners: ownerRows(list, live),
      sizes: countSizes(list, live),
      records: countRecords(list, tombstonesFrom),
      tally: tallyRecords(list.view, live),
    };
  },
};

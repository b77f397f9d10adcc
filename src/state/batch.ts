import { viewOf } from '../binary/bytes.js';
import { dataLengthAt, recordSize } from '../records/layout.js';

/** What becomes of a record. Each loss implies those before it: one that loses in its slot is in no state at all. */
export const WINS = 0;
/** It is the account as of the full archive, and the incremental replaces it. */
export const LOSES_TO_INCREMENTAL = 1;
export const LOSES_TO_LATER_SLOT = 2;
export const LOSES_IN_SLOT = 3;
export const FATES = 4;

/** A loser is its storage's number, its offset over 8, and its fate: big-endian words, which sort in archive order. */
export const LOSER_SIZE = 12;

/** The records of a batch that come from one storage. */
export interface Segment {
  storage: number;
  slot: bigint;
  /** 0 for the full archive, 1 for the incremental. */
  part: number;
  /** In the batch. */
  start: number;
  end: number;
  /** Of the first record, in its storage. */
  offset: number;
}

/** About a megabyte of whole, checked records in shared memory. Its holder may change them; they are then overwritten. */
export interface Batch {
  records: Uint8Array;
  segments: Segment[];
  /** Where each record starts, if known. Finding that out anew waits for memory at every record. */
  starts?: Uint32Array;
  /** Which of them are superseded. Missing until the snapshot has been surveyed. */
  losers?: Uint8Array;
}

/** A batch's records as columns: record `i` is at `offsets[i]`, from `segments[segmentOf[i]]`. */
export interface RecordList {
  records: Uint8Array;
  view: DataView;
  segments: Segment[];
  count: number;
  offsets: Uint32Array;
  segmentOf: Uint32Array;
  fates: Uint8Array;
}

export function startsOf({ records, starts }: Batch): Uint32Array {
  if (starts) return starts;
  const view = viewOf(records);
  const found: number[] = [];
  for (let at = 0; at < records.length; at += recordSize(dataLengthAt(view, at))) found.push(at);
  return Uint32Array.from(found);
}

export function listRecords(batch: Batch): RecordList {
  const { records, segments, losers = new Uint8Array(0) } = batch;
  const loserView = viewOf(losers);
  const offsets = new Uint32Array(startsOf(batch));
  const count = offsets.length;
  const segmentOf = new Uint32Array(count);
  const fates = new Uint8Array(count);
  let index = 0;
  let loser = 0;
  for (let segment = 0; segment < segments.length; segment++) {
    const { storage, start, end, offset } = segments[segment];
    for (; index < count && offsets[index] < end; index++) {
      segmentOf[index] = segment;
      if (loser === losers.length || loserView.getUint32(loser) !== storage) continue;
      if (8 * loserView.getUint32(loser + 4) !== offset + offsets[index] - start) continue;
      fates[index] = loserView.getUint32(loser + 8);
      loser += LOSER_SIZE;
    }
  }
  return { records, view: viewOf(records), segments, count, offsets, segmentOf, fates };
}

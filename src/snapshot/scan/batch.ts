import { viewOf } from '../../binary/bytes.js';
import { dataLengthAt, recordSize } from '../../records/layout.js';

/** A tag says whether a record is superseded, and by what. One that is superseded in its own slot is part of no state. */
export const LATEST = 0;
/** It is the account as of the full archive, and the incremental replaces it. */
export const SUPERSEDED_BY_INCREMENTAL = 1;
export const SUPERSEDED_BY_LATER_SLOT = 2;
export const SUPERSEDED_IN_SLOT = 3;
export const SUPERSESSION_TAGS = 4;

/** A tag entry is a record's storage number, its offset over 8, and its tag: big-endian words, which sort in archive order. */
export const TAG_ENTRY_SIZE = 12;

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
  /** Where each record starts, if known. Finding that out again waits for memory at every record. */
  starts?: Uint32Array;
  /** Which of them are superseded. Missing until the snapshot has been surveyed. */
  tagEntries?: Uint8Array;
}

/** A batch's records as columns: record `i` is at `offsets[i]`, from `segments[segmentOf[i]]`. */
export interface RecordList {
  records: Uint8Array;
  view: DataView;
  segments: Segment[];
  count: number;
  offsets: Uint32Array;
  segmentOf: Uint32Array;
  tags: Uint8Array;
}

export function startsOf({ records, starts }: Batch): Uint32Array {
  if (starts) return starts;
  const view = viewOf(records);
  const found: number[] = [];
  for (let at = 0; at < records.length; at += recordSize(dataLengthAt(view, at))) found.push(at);
  return Uint32Array.from(found);
}

export function listRecords(batch: Batch): RecordList {
  const { records, segments, tagEntries = new Uint8Array(0) } = batch;
  const tagView = viewOf(tagEntries);
  const offsets = new Uint32Array(startsOf(batch));
  const count = offsets.length;
  const segmentOf = new Uint32Array(count);
  const tags = new Uint8Array(count);
  let index = 0;
  let superseded = 0;
  for (let segment = 0; segment < segments.length; segment++) {
    const { storage, start, end, offset } = segments[segment];
    for (; index < count && offsets[index] < end; index++) {
      segmentOf[index] = segment;
      if (superseded === tagEntries.length || tagView.getUint32(superseded) !== storage) continue;
      if (8 * tagView.getUint32(superseded + 4) !== offset + offsets[index] - start) continue;
      tags[index] = tagView.getUint32(superseded + 8);
      superseded += TAG_ENTRY_SIZE;
    }
  }
  return { records, view: viewOf(records), segments, count, offsets, segmentOf, tags };
}

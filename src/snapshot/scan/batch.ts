import { storagePath } from '../../archive/entry-roles.js';
import { isZero, viewOf } from '../../binary/bytes.js';
import { prefetch } from '../../binary/copy.js';
import { checkHeader, isCleanTombstone, isEndMark, strayBytes } from '../../codecs/storage/record-rules.js';
import { locate } from '../../errors.js';
import { dataLengthAt, HEADER_SIZE, isTombstoneAt, recordSize } from '../../records/layout.js';
import { checkLimit, type Limits } from '../../runtime/limits.js';

/** A tag says whether a record is superseded, and by what. One that is superseded in its own slot is part of no state. */
export const LATEST = 0;
/** It is the account as of the full archive, and the incremental replaces it. */
export const SUPERSEDED_BY_INCREMENTAL = 1;
export const SUPERSEDED_BY_LATER_SLOT = 2;
export const SUPERSEDED_IN_SLOT = 3;
export const SUPERSESSION_TAGS = 4;

/** A tag entry is a record's storage number, its offset over 8, and its tag: big-endian words, which sort in archive order. */
export const TAG_ENTRY_SIZE = 12;

/** What must be known of a storage in order to check its records. */
export interface OpenStorage {
  storage: number;
  slot: bigint;
  id: bigint;
  /** This is 0 for the full archive, and 1 for the incremental. */
  part: number;
  /** How many bytes are in use. */
  length: number;
  /** Whether the records may end before that, with zeros after them. */
  mayEndEarly: boolean;
}

/** The records of a batch that come from one storage. */
export interface Segment extends OpenStorage {
  /** Where they lie in the batch. */
  start: number;
  end: number;
  /** Where the first of them lies in its storage. */
  offset: number;
}

/**
 * Some megabytes of whole records of one part, in shared memory. Other bytes may lie between its segments. Whoever holds
 * a batch may change its bytes.
 */
export interface Batch {
  records: Uint8Array;
  segments: Segment[];
  /** The limits to check the records against, if they come straight from an archive. */
  limits?: Limits;
  /** The tags of its superseded records. They are missing until the snapshot has been surveyed. */
  tagEntries?: Uint8Array;
  /** If this is given, the batch cannot be walked. Only these records count, and they are all the latest. */
  listed?: Pick<RecordList, 'count' | 'offsets' | 'segmentOf'>;
}

/** Returns a segment for records that come from no file. */
export function segmentOfRecords(of: Pick<Segment, 'storage' | 'slot' | 'part' | 'start' | 'end'>): Segment {
  return { ...of, id: 0n, length: Number.POSITIVE_INFINITY, mayEndEarly: false, offset: 0 };
}

/** A batch's records as columns: record `i` is at `offsets[i]`, and comes from `segments[segmentOf[i]]`. */
export interface RecordList {
  records: Uint8Array;
  view: DataView;
  segments: Segment[];
  count: number;
  offsets: Uint32Array;
  segmentOf: Uint32Array;
  tags: Uint8Array;
}

/** What a walk over a batch finds out for the inventory. */
export interface RecordFacts {
  records: number;
  /** The size of the largest account's data, and of the largest storage's records. */
  largestAccount: number;
  largestStorage: number;
  dirtyTombstones?: Occurrences;
}

/** How often something occurs, and where it first does. */
export interface Occurrences {
  count: number;
  first: string;
}

/** So many records stay in a core's cache while they are walked, hashed and indexed. */
export const SLICE_RECORDS = 1024;

/** Checks the header at `at`, which lies at `offset` of its storage. Returns the record's size, or 0 at the end mark. */
export function checkRecord(
  records: Uint8Array,
  view: DataView,
  at: number,
  offset: number,
  { length }: OpenStorage,
  limits?: Limits,
): number {
  if (isEndMark(records, view, at)) return 0;
  const dataLength = checkHeader(view, at, offset, length - offset - HEADER_SIZE);
  if (limits && dataLength > limits.accountSize) checkLimit(limits, 'accountSize', dataLength, { offset });
  return recordSize(dataLength);
}

/** A header says where the next one is, so a walk alone would wait for memory at every record. */
const PREFETCH_SIZE = 16 * 1024;

/** Goes through a batch once, checks each record, and lists them. This is the workers' job. */
export class RecordWalk {
  readonly facts: RecordFacts = { records: 0, largestAccount: 0, largestStorage: 0 };
  readonly #batch: Batch;
  readonly #view: DataView;
  readonly #tagView: DataView;
  readonly #tagBytes: number;
  #segment = 0;
  #at: number;
  #nextTag = 0;
  #prefetched = 0;

  constructor(batch: Batch) {
    this.#batch = batch;
    this.#view = viewOf(batch.records);
    this.#tagView = viewOf(batch.tagEntries ?? new Uint8Array(0));
    this.#tagBytes = this.#tagView.byteLength;
    this.#at = batch.segments[0]?.start ?? 0;
  }

  /** Yields the records in lists of at most `most`. Each list is overwritten by the next. */
  *slices(most = SLICE_RECORDS): Generator<RecordList> {
    const { records, segments } = this.#batch;
    const columns = { offsets: new Uint32Array(most), segmentOf: new Uint32Array(most), tags: new Uint8Array(most) };
    do {
      const list = { records, view: this.#view, segments, count: 0, ...columns };
      try {
        while (list.count < most && this.#segment < segments.length) this.#walkSegment(list);
      } catch (error) {
        throw locate(error, { entry: this.#path });
      }
      this.facts.records += list.count;
      yield list;
    } while (this.#segment < segments.length);
  }

  get #path(): string {
    const { slot, id } = this.#batch.segments[this.#segment];
    return storagePath(slot, id);
  }

  #walkSegment(list: RecordList): void {
    const { records, view, segments, offsets, segmentOf, tags } = list;
    const { facts } = this;
    const segment = segments[this.#segment];
    const shift = segment.offset - segment.start;
    let at = this.#at;
    while (at + HEADER_SIZE <= segment.end) {
      if (list.count === offsets.length) {
        this.#at = at;
        return;
      }
      if (at >= this.#prefetched) {
        this.#prefetched = Math.min(at + PREFETCH_SIZE, records.length);
        prefetch(records, at, this.#prefetched);
      }
      const size = checkRecord(records, view, at, at + shift, segment, this.#batch.limits);
      if (size === 0) break;
      if (isTombstoneAt(view, at) && !isCleanTombstone(records, view, at)) this.#noteDirtyTombstone(at + shift);
      if (dataLengthAt(view, at) > facts.largestAccount) facts.largestAccount = dataLengthAt(view, at);
      offsets[list.count] = at;
      segmentOf[list.count] = this.#segment;
      tags[list.count++] = this.#tagOf(segment.storage, at + shift);
      at += size;
    }
    if (at < segment.end && !(segment.mayEndEarly && isZero(records, at, segment.end))) throw strayBytes(at + shift);
    facts.largestStorage = Math.max(facts.largestStorage, at + shift);
    if (++this.#segment < segments.length) this.#at = segments[this.#segment].start;
  }

  #noteDirtyTombstone(offset: number): void {
    this.facts.dirtyTombstones ??= { count: 0, first: `${this.#path} at byte ${offset}` };
    this.facts.dirtyTombstones.count++;
  }

  #tagOf(storage: number, offset: number): number {
    const view = this.#tagView;
    const at = this.#nextTag;
    if (at === this.#tagBytes || view.getUint32(at) !== storage || 8 * view.getUint32(at + 4) !== offset) return LATEST;
    this.#nextTag += TAG_ENTRY_SIZE;
    return view.getUint32(at + 8);
  }
}

/** Checks and lists all the records of a batch. */
export function listRecords(batch: Batch): RecordList {
  const { records, segments, listed } = batch;
  if (listed) return { records, view: viewOf(records), segments, ...listed, tags: new Uint8Array(listed.count) };
  const [list] = new RecordWalk(batch).slices(Math.floor(records.length / HEADER_SIZE) + 1);
  return { ...list, offsets: list.offsets.subarray(0, list.count) };
}

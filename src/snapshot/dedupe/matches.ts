// The records that pass a query's filter are kept during the first pass, so that the query needs no second one.
import { copyKey, copyU64, viewOf } from '../../binary/bytes.js';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, recordSize, STORED_HASH } from '../../records/layout.js';
import type { BatchBuffers } from '../../runtime/batch-buffers.js';
import type { Context } from '../../runtime/context.js';
import { Spill } from '../../runtime/spill.js';
import { type Batch, LATEST, type RecordList, type Segment, segmentOfRecords } from '../scan/batch.js';
import { choose, type Filter } from '../scan/filter.js';
import { TagReader } from './tag-reader.js';

/** The live accounts that pass the filter are brought back, unless they take more than `mostBytes`. */
export interface MatchRequest {
  filter: Filter;
  /** Without this, a match has only the fields of its header that come before the stored hash. */
  withData: boolean;
  mostBytes: number;
}

/** Yields the matches that are accounts, in archive order. Each batch must go back to `buffers`. */
export type Matches = (buffers: BatchBuffers) => Generator<Batch>;

/** A match that is kept without its data also goes without its stored hash. */
export const DATALESS_MATCH_SIZE = STORED_HASH;

// The seven unused bytes after the executable flag hold the match's place: its storage, and its offset over 8.
const STORAGE_MASK = 0xffffff;
const OFFSET = EXECUTABLE + 4;

function matchSize(view: DataView, at: number, withData: boolean): number {
  return withData ? recordSize(dataLengthAt(view, at)) : DATALESS_MATCH_SIZE;
}

/** Moves the matches of a list together, behind the `size` bytes of those at the start of its batch. Returns the new size. */
export function gatherMatches(list: RecordList, { filter, withData }: MatchRequest, size: number): number {
  const { records, view, offsets, segments, segmentOf } = list;
  const { indexes } = choose(list, filter);
  let to = size;
  for (let row = 0; row < indexes.length; row++) {
    const at = offsets[indexes[row]];
    const { storage, offset, start } = segments[segmentOf[indexes[row]]];
    const length = matchSize(view, at, withData);
    if (withData) records.copyWithin(to, at, at + length);
    else {
      for (let done = 0; done < EXECUTABLE; done += 32) copyKey(view, at + done, view, to + done);
      copyU64(view, at + EXECUTABLE, view, to + EXECUTABLE);
    }
    view.setInt32(to + EXECUTABLE, (view.getUint8(to + EXECUTABLE) << 24) | storage);
    view.setUint32(to + OFFSET, offset / 8 + ((at - start) >>> 3));
    to += length;
  }
  return to;
}

/** Keeps the matches of one batch after another. */
export class MatchLog {
  /** What to ask of the next batch. It is dropped, with all the matches, once they have outgrown its bound. */
  request: MatchRequest | undefined;
  readonly bytes: Spill;

  constructor(context: Context, request: MatchRequest | undefined) {
    this.request = request;
    this.bytes = new Spill(() => context.scratch.file());
  }

  add(matches: Uint8Array | undefined): void {
    if (!this.request || !matches) return;
    if (this.bytes.size + matches.length <= this.request.mostBytes) this.bytes.append(matches);
    else {
      this.request = undefined;
      this.bytes.discard();
    }
  }
}

/** Returns undefined if a log has been dropped. The logs must be in archive order, and `slots` has the slot of each storage. */
export function matchesOf(logs: readonly MatchLog[], tagEntries: Spill, slots: BigUint64Array): Matches | undefined {
  if (logs.some(({ request }) => !request)) return undefined;
  const { withData } = logs[0].request as MatchRequest;
  return (buffers) => new MatchReader(tagEntries, slots, withData).batches(logs, buffers);
}

/** Reads the matches back, and lists those that were not superseded. */
class MatchReader {
  readonly #tags: TagReader;
  readonly #slots: BigUint64Array;
  readonly #withData: boolean;

  constructor(tagEntries: Spill, slots: BigUint64Array, withData: boolean) {
    this.#tags = new TagReader(tagEntries);
    this.#slots = slots;
    this.#withData = withData;
  }

  *batches(logs: readonly MatchLog[], buffers: BatchBuffers): Generator<Batch> {
    for (const { bytes: log } of logs) {
      for (let at = 0; at < log.size; ) {
        const firstSize = matchSize(viewOf(log.read(at, DATALESS_MATCH_SIZE)), 0, this.#withData);
        const room = buffers.take(firstSize).subarray(0, log.size - at);
        log.readInto(room, at);
        const batch = this.#list(room);
        at += batch.records.length;
        yield batch;
      }
    }
  }

  /** Returns a batch of the whole matches at the start of `bytes`. */
  #list(bytes: Uint8Array): Batch {
    const view = viewOf(bytes);
    const most = Math.floor(bytes.length / (this.#withData ? HEADER_SIZE : DATALESS_MATCH_SIZE));
    const [offsets, segmentOf] = [new Uint32Array(most), new Uint32Array(most)];
    const segments: Segment[] = [];
    let [at, count, lastStorage] = [0, 0, -1];
    while (at + DATALESS_MATCH_SIZE <= bytes.length) {
      const end = at + matchSize(view, at, this.#withData);
      if (end > bytes.length) break;
      const storage = view.getInt32(at + EXECUTABLE) & STORAGE_MASK;
      if (storage !== lastStorage)
        segments.push(segmentOfRecords({ storage, slot: this.#slots[storage], part: 0, start: at, end }));
      lastStorage = storage;
      segments[segments.length - 1].end = end;
      if (this.#tags.tagOf(storage, view.getUint32(at + OFFSET)) === LATEST) {
        offsets[count] = at;
        segmentOf[count++] = segments.length - 1;
      }
      at = end;
    }
    const listed = { count, offsets: offsets.subarray(0, count), segmentOf };
    return { records: bytes.subarray(0, at), segments, listed };
  }
}

// A pick is a copy of something in a record that matters only if the record turns out not to be superseded.
import { isInRanges } from '../../bank/rent-partition.js';
import { concat, copyOf, viewOf } from '../../binary/bytes.js';
import { KeyTable } from '../../records/key-table.js';
import { dataLengthAt, isTombstoneAt, PUBKEY, recordSize } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { Spill } from '../../runtime/spill.js';
import { PLACE_SIZE, writePlace } from '../dedupe/record-tags.js';
import { TagReader } from '../dedupe/tag-reader.js';
import type { RecordList } from '../scan/batch.js';
import type { TotalsRequest } from './request.js';
import { auditEntryOf } from './stakes-audit.js';
import { STAKE_OWNER, VOTE_OWNER } from './totals-entry.js';

/** A stake or vote account is picked as its audit entry, and every other kind as a whole record. */
export const [WATCHED, STRAY, AUDITED] = [0, 1, 2];

// A pick starts with its record's place, its kind and the size of what follows.
const KIND = PLACE_SIZE;
const SIZE = KIND + 4;
const HEAD_SIZE = SIZE + 4;

/** Collects the picks of one batch, in archive order. */
export class Picker {
  readonly #watched: KeyTable;
  readonly #partition: TotalsRequest['partition'];
  readonly #picks: Uint8Array[] = [];

  constructor({ watched, partition }: TotalsRequest) {
    this.#watched = new KeyTable(watched);
    this.#partition = partition;
  }

  /** `owners` has the number of each record's owner. */
  add(list: RecordList, owners: Uint8Array): void {
    const { view, offsets, segments, segmentOf } = list;
    const partition = this.#partition;
    for (let index = 0; index < list.count; index++) {
      const at = offsets[index];
      if (isTombstoneAt(view, at)) continue;
      if (this.#watched.find(view, at + PUBKEY) >= 0) this.#pick(list, index, WATCHED);
      if (
        partition &&
        isInRanges(partition.ranges, view, at + PUBKEY) &&
        segments[segmentOf[index]].slot !== partition.slot
      ) {
        this.#pick(list, index, STRAY);
      }
      if (owners[index] !== STAKE_OWNER && owners[index] !== VOTE_OWNER) continue;
      const entry = auditEntryOf(list, at, owners[index] === VOTE_OWNER);
      if (entry) this.#pick(list, index, AUDITED, entry);
    }
  }

  finish(): Uint8Array {
    return concat(this.#picks);
  }

  #pick(list: RecordList, index: number, kind: number, entry?: Uint8Array): void {
    const at = list.offsets[index];
    // A view would not do, because matches are moved over the batch's records.
    const bytes = entry ?? copyOf(list.records.subarray(at, at + recordSize(dataLengthAt(list.view, at))));
    const head = new Uint8Array(HEAD_SIZE);
    const view = viewOf(head);
    writePlace(list, index, view, 0);
    view.setUint32(KIND, kind);
    view.setUint32(SIZE, bytes.length);
    this.#picks.push(head, bytes);
  }
}

/** Keeps the picks of one batch after another, on disk once they are many. */
export class PickLog {
  readonly #bytes: Spill;
  readonly #sizes: number[] = [];

  constructor(context: Context) {
    this.#bytes = new Spill(() => context.scratch.file());
  }

  add(picks: Uint8Array): void {
    this.#bytes.append(picks);
    if (picks.length > 0) this.#sizes.push(picks.length);
  }

  *batches(): Generator<Uint8Array> {
    let at = 0;
    for (const size of this.#sizes) {
      yield this.#bytes.read(at, size);
      at += size;
    }
  }

  discard(): void {
    this.#bytes.discard();
  }
}

export interface TaggedPick {
  kind: number;
  storage: number;
  tag: number;
  bytes: Uint8Array;
}

function* batchesIn(logs: readonly PickLog[]): Generator<Uint8Array> {
  for (const log of logs) yield* log.batches();
}

/** Reads the picks of logs that are in archive order, and gives each its record's tag. */
export function* taggedPicks(logs: readonly PickLog[], tagEntries: Spill): Generator<TaggedPick> {
  const tags = new TagReader(tagEntries);
  for (const picks of batchesIn(logs)) {
    const view = viewOf(picks);
    for (let at = 0, end = 0; at < picks.length; at = end) {
      end = at + HEAD_SIZE + view.getUint32(at + SIZE);
      const storage = view.getUint32(at);
      const tag = tags.tagOf(storage, view.getUint32(at + 4));
      yield { kind: view.getUint32(at + KIND), storage, tag, bytes: picks.subarray(at + HEAD_SIZE, end) };
    }
  }
}

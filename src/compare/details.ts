// Fetches the records that differ, and brings the two of each pubkey together.
import { copyWords, viewOf } from '../binary/bytes.js';
import type { FoundRecord } from '../records/found-record.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE, PUBKEY } from '../records/layout.js';
import type { Context } from '../runtime/context.js';
import { Spill } from '../runtime/spill.js';
import type { RecordTags } from '../snapshot/dedupe/record-tags.js';
import { type Batch, listRecords } from '../snapshot/scan/batch.js';
import { scan } from '../snapshot/scan/scan.js';
import { Sorter } from '../sort/sorter.js';
import { changedAccount, loneAccount } from './account-change.js';
import type { AccountChange } from './changes.js';
import { CHANGED } from './fingerprints.js';

// An entry is a pubkey and says where its record has been set aside.
const SIDE = KEY_SIZE;
const TAG = SIDE + 2;
const SIZE = SIDE + 4;
const POSITION = SIZE + 4;
const SLOT = POSITION + 8;
const ENTRY_SIZE = SLOT + 8;

/** Changes are made in groups this small, so that the garbage collector frees them early. */
const CHANGES_AT_ONCE = 64;

export class Details {
  readonly #context: Context;
  readonly #records: Spill;
  readonly #entries: Sorter;
  #room = new Uint8Array(0);

  constructor(context: Context) {
    this.#context = context;
    this.#records = new Spill(() => context.scratch.file());
    this.#entries = new Sorter(context, ENTRY_SIZE);
  }

  /** Reads a side once more, unless none of its records is tagged. */
  async fetch(tagged: RecordTags, side: number): Promise<void> {
    if (tagged.count === 0) return;
    for await (const batch of scan(await tagged.finish(), `fetching ${'AB'[side]}`, async (batch) => batch)) {
      if (batch.tagEntries?.length) this.#setAside(batch, side);
    }
  }

  /** Yields the changes in the order of their pubkeys, a few at a time. */
  async *changes(): AsyncGenerator<AccountChange[]> {
    const changes: AccountChange[] = [];
    let ofSideA: FoundRecord | undefined;
    for await (const chunk of this.#entries.sorted()) {
      const entries = viewOf(chunk);
      for (let at = 0; at < chunk.length; at += ENTRY_SIZE) {
        const record = this.#records.read(entries.getFloat64(at + POSITION), entries.getUint32(at + SIZE));
        const found = { record, slot: entries.getBigUint64(at + SLOT) };
        const side = entries.getUint16(at + SIDE);
        if (entries.getUint16(at + TAG) !== CHANGED) changes.push(loneAccount(found, side));
        else if (side === 0) ofSideA = found;
        else changes.push(changedAccount(ofSideA as FoundRecord, found));
        if (changes.length < CHANGES_AT_ONCE) continue;
        yield changes.splice(0);
        await this.#context.yieldToEventLoop();
      }
    }
    if (changes.length > 0) yield changes;
  }

  /** Packs the tagged records at the start of the batch. Only those that are to be compared keep their data. */
  #setAside(batch: Batch, side: number): void {
    const { records, view, count, offsets, segments, segmentOf, tags } = listRecords(batch);
    if (this.#room.length < count * ENTRY_SIZE) this.#room = new Uint8Array(2 * count * ENTRY_SIZE);
    const entries = viewOf(this.#room);
    let [entry, end] = [0, 0];
    for (let index = 0; index < count; index++) {
      if (tags[index] === 0) continue;
      const at = offsets[index];
      const size = HEADER_SIZE + (tags[index] === CHANGED ? dataLengthAt(view, at) : 0);
      copyWords(view, at + PUBKEY, entries, entry, KEY_SIZE);
      entries.setUint16(entry + SIDE, side);
      entries.setUint16(entry + TAG, tags[index]);
      entries.setUint32(entry + SIZE, size);
      entries.setFloat64(entry + POSITION, this.#records.size + end);
      entries.setBigUint64(entry + SLOT, segments[segmentOf[index]].slot);
      records.copyWithin(end, at, at + size);
      entry += ENTRY_SIZE;
      end += size;
    }
    this.#records.append(records.subarray(0, end));
    this.#entries.add(this.#room.subarray(0, entry));
  }
}

import { viewOf } from '../../binary/bytes.js';
import { Spill } from '../../runtime/spill.js';
import { Sorter } from '../../sort/sorter.js';
import { type RecordList, TAG_ENTRY_SIZE } from '../scan/batch.js';
import type { Survey } from './survey.js';

/** Where a record lies: its storage's number and its offset over 8, as in a superseded record. */
export const PLACE_SIZE = 8;

export function writePlace(list: RecordList, index: number, to: DataView, at: number): void {
  const { storage, offset, start } = list.segments[list.segmentOf[index]];
  to.setUint32(at, storage);
  to.setUint32(at + 4, (offset + list.offsets[index] - start) / 8);
}

/** RecordTags records, in any order and on disk, so that a later scan finds each mark where a record's tag would be. */
export class RecordTags {
  count = 0;
  readonly #survey: Survey;
  readonly #sorter: Sorter;
  readonly #block = new Uint8Array(1024 * TAG_ENTRY_SIZE);
  readonly #view = viewOf(this.#block);
  #filled = 0;

  constructor(survey: Survey) {
    this.#survey = survey;
    this.#sorter = new Sorter(survey.snapshot.context, TAG_ENTRY_SIZE);
  }

  /** `at` is where `writePlace` wrote. `mark` is from 1 to 255. */
  add(places: DataView, at: number, mark: number): void {
    this.#view.setUint32(this.#filled, places.getUint32(at));
    this.#view.setUint32(this.#filled + 4, places.getUint32(at + 4));
    this.#view.setUint32(this.#filled + PLACE_SIZE, mark);
    this.count++;
    this.#filled = (this.#filled + TAG_ENTRY_SIZE) % this.#block.length;
    if (this.#filled === 0) this.#sorter.add(this.#block);
  }

  /** The survey to scan. A record without a mark has the tag 0 in it. */
  async finish(): Promise<Survey> {
    this.#sorter.add(this.#block.subarray(0, this.#filled));
    const tagEntries = new Spill(() => this.#survey.snapshot.context.scratch.file());
    for await (const chunk of this.#sorter.sorted()) tagEntries.append(chunk);
    return { ...this.#survey, tagEntries };
  }
}

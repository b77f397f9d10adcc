import { viewOf } from '../binary/bytes.js';
import { Spill } from '../runtime/spill.js';
import { LOSER_SIZE, type RecordList } from './batch.js';
import { Sorter } from './sorting/sorter.js';
import type { Survey } from './survey.js';

/** Where a record lies: its storage's number and its offset over 8, as in a loser. */
export const PLACE_SIZE = 8;

export function writePlace(list: RecordList, index: number, to: DataView, at: number): void {
  const { storage, offset, start } = list.segments[list.segmentOf[index]];
  to.setUint32(at, storage);
  to.setUint32(at + 4, (offset + list.offsets[index] - start) / 8);
}

/** Marks records, in any order and on disk, so that a later scan finds each mark where a record's fate would be. */
export class Marks {
  count = 0;
  readonly #survey: Survey;
  readonly #sorter: Sorter;
  readonly #block = new Uint8Array(1024 * LOSER_SIZE);
  readonly #view = viewOf(this.#block);
  #filled = 0;

  constructor(survey: Survey) {
    this.#survey = survey;
    this.#sorter = new Sorter(survey.snapshot.context, LOSER_SIZE);
  }

  /** `at` is where `writePlace` wrote. `mark` is from 1 to 255. */
  add(places: DataView, at: number, mark: number): void {
    this.#view.setUint32(this.#filled, places.getUint32(at));
    this.#view.setUint32(this.#filled + 4, places.getUint32(at + 4));
    this.#view.setUint32(this.#filled + PLACE_SIZE, mark);
    this.count++;
    this.#filled = (this.#filled + LOSER_SIZE) % this.#block.length;
    if (this.#filled === 0) this.#sorter.add(this.#block);
  }

  /** The survey to scan. A record without a mark has the fate 0 in it. */
  async finish(): Promise<Survey> {
    this.#sorter.add(this.#block.subarray(0, this.#filled));
    const losers = new Spill(() => this.#survey.snapshot.context.scratch.file());
    for await (const chunk of this.#sorter.sorted()) losers.append(chunk);
    return { ...this.#survey, losers };
  }
}

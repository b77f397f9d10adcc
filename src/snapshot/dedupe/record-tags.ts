import { Spill } from '../../runtime/spill.js';
import { Sorter } from '../../sort/sorter.js';
import { EntryBlock } from '../entry-block.js';
import { type RecordList, TAG_ENTRY_SIZE } from '../scan/batch.js';
import type { Survey } from './survey.js';

/** Where a record lies: its storage's number and its offset over 8, as in a tag entry. */
export const PLACE_SIZE = 8;

export function writePlace(list: RecordList, index: number, to: DataView, at: number): void {
  const { storage, offset, start } = list.segments[list.segmentOf[index]];
  to.setUint32(at, storage);
  to.setUint32(at + 4, (offset + list.offsets[index] - start) / 8);
}

/**
 * Tags records with a small integer, in any order. The tags are sorted on disk into archive order, and the next scan
 * returns them in place of the tags that say whether a record is superseded.
 */
export class RecordTags {
  count = 0;
  readonly #survey: Survey;
  readonly #sorter: Sorter;
  readonly #block = new EntryBlock(TAG_ENTRY_SIZE, (entries) => this.#sorter.add(entries));

  constructor(survey: Survey) {
    this.#survey = survey;
    this.#sorter = new Sorter(survey.snapshot.context, TAG_ENTRY_SIZE);
  }

  /** `at` is where `writePlace` wrote. `tag` is from 1 to 255. */
  add(places: DataView, at: number, tag: number): void {
    const { view } = this.#block;
    const to = this.#block.next();
    view.setUint32(to, places.getUint32(at));
    view.setUint32(to + 4, places.getUint32(at + 4));
    view.setUint32(to + PLACE_SIZE, tag);
    this.count++;
  }

  /** Returns the survey to scan. A record that was not tagged has the tag 0 in it. */
  async finish(): Promise<Survey> {
    this.#block.flush();
    const tagEntries = new Spill(() => this.#survey.snapshot.context.scratch.file());
    for await (const chunk of this.#sorter.sorted()) tagEntries.append(chunk);
    return { ...this.#survey, tagEntries };
  }
}

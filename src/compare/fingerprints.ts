// Finds the accounts that differ: each live one becomes a pubkey and a hash, and these are sorted on disk.

import { HASH_FORMS } from '../bank/hash-forms.js';
import { compareWords, copyWords, viewOf } from '../binary/bytes.js';
import { capitalizationWarnings } from '../checks/unverified.js';
import { hashRecords } from '../hashing/account-hash.js';
import { HASH_SIZE } from '../hashing/digest.js';
import { KEY_SIZE, PUBKEY } from '../records/layout.js';
import type { Task } from '../runtime/task.js';
import { PLACE_SIZE, RecordTags, writePlace } from '../snapshot/dedupe/record-tags.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import { type Batch, listRecords } from '../snapshot/scan/batch.js';
import { choose } from '../snapshot/scan/filter.js';
import { scan } from '../snapshot/scan/scan.js';
import { addTallies, emptyTally, type Tally, tallyRecords } from '../snapshot/totals/tally.js';
import { Sorter } from '../sort/sorter.js';
import type { AccountCounts } from './changes.js';

const SIDE = KEY_SIZE;
const PLACE = SIDE + 4;
const HASH = PLACE + PLACE_SIZE;
const ENTRY_SIZE = HASH + HASH_SIZE;

/** The tags of the records that differ. */
export const ON_ONE_SIDE = 1;
export const CHANGED = 2;

/** This is kept between calls, because memory that is left to the garbage collector piles up. */
let hashBytes = new Uint8Array(0);

export const fingerprintTask: Task<{ batch: Batch; side: number }, { entries: Uint8Array; tally: Tally }> = {
  module: import.meta.url,
  name: 'fingerprintTask',
  run({ batch, side }) {
    const list = listRecords(batch);
    const { indexes } = choose(list, { memcmp: [], allVersions: false });
    const offsets = indexes.map((index) => list.offsets[index]);
    const tally = tallyRecords(list.view, offsets);
    if (hashBytes.length < offsets.length * HASH_SIZE) hashBytes = new Uint8Array(2 * offsets.length * HASH_SIZE);
    // This form covers every field of an account, and not the slot in which it happens to be stored.
    hashRecords(list.records, offsets, new BigUint64Array(0), HASH_FORMS.blake3WithoutSlot, hashBytes);
    const hashes = viewOf(hashBytes);
    // An entry is shorter than a record, so the entries can overwrite the batch from its start.
    const entries = list.records.subarray(0, indexes.length * ENTRY_SIZE);
    const { view } = list;
    for (let row = 0, at = 0; row < indexes.length; row++, at += ENTRY_SIZE) {
      copyWords(view, offsets[row] + PUBKEY, view, at, KEY_SIZE);
      view.setUint32(at + SIDE, side);
      writePlace(list, indexes[row], view, at + PLACE);
      copyWords(hashes, row * HASH_SIZE, view, at + HASH, HASH_SIZE);
    }
    return { entries, tally };
  },
};

/** Returns the warnings about this side. */
async function addSide(sorter: Sorter, survey: Survey, side: number): Promise<string[]> {
  const { snapshot } = survey;
  const work = (batch: Batch) => snapshot.context.workers.run(fingerprintTask, { batch, side });
  let tally = emptyTally();
  for await (const result of scan(survey, `hashing ${'AB'[side]}`, work)) {
    sorter.add(result.entries);
    tally = addTallies(tally, result.tally);
  }
  return capitalizationWarnings(snapshot, tally);
}

/** Pairs up sorted entries. An entry of side A is copied and kept until the next one shows whether B has its pubkey too. */
class Matcher {
  readonly counts: AccountCounts = { added: 0, removed: 0, changed: 0, unchanged: 0 };
  readonly #tags: RecordTags[];
  readonly #waiting = viewOf(new Uint8Array(ENTRY_SIZE));
  #isWaiting = false;

  constructor(tags: RecordTags[]) {
    this.#tags = tags;
  }

  add(chunk: Uint8Array): void {
    const entries = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += ENTRY_SIZE) {
      if (this.#isWaiting && compareWords(this.#waiting, 0, entries, at, KEY_SIZE) === 0) {
        this.#pair(entries, at);
        continue;
      }
      this.flush();
      this.#isWaiting = entries.getUint32(at + SIDE) === 0;
      if (this.#isWaiting) {
        copyWords(entries, at, this.#waiting, 0, ENTRY_SIZE);
      } else {
        this.#tags[1].add(entries, at + PLACE, ON_ONE_SIDE);
        this.counts.added++;
      }
    }
  }

  flush(): void {
    if (!this.#isWaiting) return;
    this.#tags[0].add(this.#waiting, PLACE, ON_ONE_SIDE);
    this.counts.removed++;
    this.#isWaiting = false;
  }

  #pair(entries: DataView, at: number): void {
    this.#isWaiting = false;
    if (compareWords(this.#waiting, HASH, entries, at + HASH, HASH_SIZE) === 0) {
      this.counts.unchanged++;
      return;
    }
    this.#tags[0].add(this.#waiting, PLACE, CHANGED);
    this.#tags[1].add(entries, at + PLACE, CHANGED);
    this.counts.changed++;
  }
}

/** Reads each side once, and tags those of its records that the other side lacks or has with other content. */
export async function tagDifferences(
  surveys: Survey[],
): Promise<{ tags: RecordTags[]; counts: AccountCounts; warnings: string[] }> {
  const sorter = new Sorter(surveys[0].snapshot.context, ENTRY_SIZE);
  const warnings: string[] = [];
  for (const [side, survey] of surveys.entries()) warnings.push(...(await addSide(sorter, survey, side)));
  const tags = surveys.map((survey) => new RecordTags(survey));
  const matcher = new Matcher(tags);
  for await (const chunk of sorter.sorted()) matcher.add(chunk);
  matcher.flush();
  return { tags, counts: matcher.counts, warnings };
}

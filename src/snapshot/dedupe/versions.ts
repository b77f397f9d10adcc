import { compareWords, copyWords, viewOf } from '../../binary/bytes.js';
import { KEY_SIZE, PUBKEY } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { Sorter } from '../../sort/sorter.js';
import { type Batch, LATEST, listRecords } from '../scan/batch.js';
import { choose, type Filter, UNWANTED_VERSION } from '../scan/filter.js';
import { scan } from '../scan/scan.js';
import { PLACE_SIZE, RecordTags, writePlace } from './record-tags.js';
import type { Survey } from './survey.js';

// An entry is a pubkey, a tag and a place, so that a latest record sorts just before the records that it supersedes.
const TAG = KEY_SIZE;
const PLACE = TAG + 4;
const ENTRY_SIZE = PLACE + PLACE_SIZE;

/** Makes an entry for each superseded record, and for each latest one that the filter lets through. */
export const versionsTask: Task<{ batch: Batch; filter: Filter }, Uint8Array> = {
  module: import.meta.url,
  name: 'versionsTask',
  run({ batch, filter }) {
    const list = listRecords(batch);
    const entries = new Uint8Array(list.count * ENTRY_SIZE);
    const view = viewOf(entries);
    let size = 0;
    const add = (index: number) => {
      copyWords(list.view, list.offsets[index] + PUBKEY, view, size, KEY_SIZE);
      view.setUint32(size + TAG, list.tags[index]);
      writePlace(list, index, view, size + PLACE);
      size += ENTRY_SIZE;
    };
    choose(list, { ...filter, allVersions: false }).indexes.forEach(add);
    for (let index = 0; index < list.count; index++) if (list.tags[index] !== LATEST) add(index);
    return entries.subarray(0, size);
  },
};

/** Takes a pass to tag each superseded record whose latest record the filter rejects as UNWANTED_VERSION. */
export async function tagUnwantedVersions(survey: Survey, filter: Filter): Promise<Survey> {
  const { context } = survey.snapshot;
  const sorter = new Sorter(context, ENTRY_SIZE);
  const batches = scan(survey, 'filtering', (batch) => context.workers.run(versionsTask, { batch, filter }));
  for await (const entries of batches) sorter.add(entries);
  const tags = new RecordTags(survey);
  let wanted: DataView | undefined;
  for await (const chunk of sorter.sorted()) {
    const entries = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += ENTRY_SIZE) {
      const tag = entries.getUint32(at + TAG);
      if (tag === LATEST) {
        wanted ??= viewOf(new Uint8Array(KEY_SIZE));
        copyWords(entries, at, wanted, 0, KEY_SIZE);
      } else {
        const isWanted = wanted && compareWords(wanted, 0, entries, at, KEY_SIZE) === 0;
        tags.add(entries, at + PLACE, isWanted ? tag : UNWANTED_VERSION);
      }
    }
  }
  return tags.finish();
}

import { viewOf } from '../../binary/bytes.js';
import { SnapcodecError } from '../../errors.js';
import { HEADER_SIZE } from '../../records/layout.js';
import { BATCH_SIZE } from '../../runtime/batch-buffers.js';
import { mapOrdered } from '../../runtime/ordered.js';
import type { Survey } from '../dedupe/survey.js';
import { type Batch, TAG_ENTRY_SIZE } from './batch.js';
import { Inventory } from './inventory.js';
import { readBatches } from './read-batches.js';

/** Enough that the other workers stay busy while one of them unpacks a frame. */
const BATCHES_PER_WORKER = 8;

/** Returns the entries at the start of `tagEntries` that lie in the batch. */
function tagEntriesIn({ segments }: Batch, tagEntries: Uint8Array): Uint8Array {
  const { storage, offset, start, end } = segments[segments.length - 1];
  const view = viewOf(tagEntries);
  let size = 0;
  for (; size < tagEntries.length; size += TAG_ENTRY_SIZE) {
    const of = view.getUint32(size);
    if (of > storage || (of === storage && 8 * view.getUint32(size + 4) >= offset + end - start)) break;
  }
  return tagEntries.slice(0, size);
}

async function* taggedBatches({ snapshot, tagEntries, inventory }: Survey): AsyncGenerator<Batch> {
  const again = new Inventory();
  let used = 0;
  for await (const batch of readBatches(snapshot, again)) {
    const most = Math.floor(batch.records.length / HEADER_SIZE) * TAG_ENTRY_SIZE;
    batch.tagEntries = tagEntriesIn(batch, tagEntries.read(used, Math.min(most, tagEntries.size - used)));
    used += batch.tagEntries.length;
    yield batch;
  }
  if (again.records !== inventory.records || again.storages !== inventory.storages) {
    throw new SnapcodecError('INPUT_CHANGED', 'the snapshot changed between two passes', {
      file: snapshot.newest.archive.label,
    });
  }
}

/**
 * Reads a surveyed snapshot again, gives each batch, with its tags, to `work`, several at a time, and yields the
 * results in archive order. A batch's memory stays as `work` left it until the result after its own is pulled.
 */
export async function* scan<Result>(
  survey: Survey,
  phase: string,
  work: (batch: Batch) => Promise<Result>,
): AsyncGenerator<Result> {
  const { context, buffers } = survey.snapshot;
  context.phase = phase;
  const results = mapOrdered(
    taggedBatches(survey),
    BATCHES_PER_WORKER * context.workers.size,
    async (batch) => ({ batch, result: await work(batch) }),
    ({ records }) => Math.ceil(records.length / BATCH_SIZE),
  );
  for await (const { batch, result } of results) {
    yield result;
    buffers.giveBack(batch.records);
  }
}

import { viewOf } from '../../binary/bytes.js';
import { locate, SnapcodecError } from '../../errors.js';
import { HEADER_SIZE } from '../../records/layout.js';
import { BATCH_SIZE } from '../../runtime/batch-buffers.js';
import { mapOrdered } from '../../runtime/ordered.js';
import type { Spill } from '../../runtime/spill.js';
import type { Snapshot } from '../open/snapshot.js';
import { type Batch, type RecordFacts, TAG_ENTRY_SIZE } from './batch.js';
import { Inventory } from './inventory.js';
import { readBatches } from './read-batches.js';

/** The first pass returns little for each batch, so its batches can be large enough to cost the main thread nothing. */
const FIRST_PASS_BATCH_SIZE = 12 * BATCH_SIZE;
/** So many batches are under way for each worker, which keeps the others busy while one of them unpacks a frame. */
const BATCHES_PER_WORKER = 4;
/** But each batch holds on to its frame, so large ones are fewer. */
const MOST_BYTES_PER_WORKER = 16 * BATCH_SIZE;

/** Gives the batches of one part to `work`, several at a time, and yields the results in archive order. */
async function* mapBatches<Result>(
  snapshot: Snapshot,
  part: number,
  inventory: Inventory,
  batchSize: number,
  work: (batch: Batch) => Promise<Result>,
): AsyncGenerator<Result> {
  const { context, buffers, parts } = snapshot;
  const results = mapOrdered(
    readBatches(snapshot, part, inventory, batchSize),
    context.workers.size * Math.min(BATCHES_PER_WORKER * batchSize, MOST_BYTES_PER_WORKER),
    async (batch) => ({ batch, result: await work(batch) }),
    ({ records }) => Math.max(records.length, BATCH_SIZE / 2),
  );
  try {
    for await (const { batch, result } of results) {
      yield result;
      buffers.giveBack(batch.records);
    }
  } catch (error) {
    throw locate(error, { file: parts[part].archive.label });
  }
}

/** Reads some parts of a snapshot for the first time, and fills in `inventory`. `work` must walk all of each batch. */
export async function* firstPass<Result extends { facts: RecordFacts }>(
  snapshot: Snapshot,
  inventory: Inventory,
  work: (batch: Batch) => Promise<Result>,
  parts: Iterable<number> = snapshot.parts.keys(),
): AsyncGenerator<Result> {
  for (const part of parts) {
    for await (const result of mapBatches(snapshot, part, inventory, FIRST_PASS_BATCH_SIZE, work)) {
      inventory.addFacts(result.facts);
      yield result;
    }
  }
}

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

/**
 * Reads a surveyed snapshot again, gives each batch with its tags to `work`, several at a time, and yields the results
 * in archive order. A batch's memory stays as `work` left it until the result after its own is pulled.
 */
export async function* scan<Result>(
  { snapshot, inventory, tagEntries }: { snapshot: Snapshot; inventory: Inventory; tagEntries: Spill },
  phase: string,
  work: (batch: Batch) => Promise<Result>,
): AsyncGenerator<Result> {
  snapshot.context.phase = phase;
  const again = new Inventory();
  let used = 0;
  let window = new Uint8Array(0);
  const workWithTags = (batch: Batch) => {
    const most = Math.floor(batch.records.length / HEADER_SIZE) * TAG_ENTRY_SIZE;
    if (window.length < most) window = new Uint8Array(2 * most);
    const next = window.subarray(0, Math.min(most, tagEntries.size - used));
    tagEntries.readInto(next, used);
    batch.tagEntries = tagEntriesIn(batch, next);
    used += batch.tagEntries.length;
    return work(batch);
  };
  for (const part of snapshot.parts.keys()) yield* mapBatches(snapshot, part, again, BATCH_SIZE, workWithTags);
  if (used !== tagEntries.size || again.storages !== inventory.storages) {
    throw new SnapcodecError('INPUT_CHANGED', 'the snapshot changed between two passes', {
      file: snapshot.newest.archive.label,
    });
  }
}

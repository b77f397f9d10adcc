import { ordersByWriteVersion } from '../../bank/dialect.js';
import { sharedBytes } from '../../binary/bytes.js';
import { drain, Spill } from '../../runtime/spill.js';
import { Sorter } from '../../sort/sorter.js';
import type { Snapshot } from '../open/snapshot.js';
import { TAG_ENTRY_SIZE } from '../scan/batch.js';
import { Inventory } from '../scan/inventory.js';
import { readBatches } from '../scan/read-batches.js';
import { findSupersededTask, INDEX_ENTRY_SIZE, indexBatch, indexCapacity } from './find-superseded.js';
import type { DuplicateRules } from './latest-record.js';

export { structureWarnings } from '../warnings.js';

/** What the first pass learns. No record is known to be an account until the last storage has been seen. */
export interface Survey {
  snapshot: Snapshot;
  inventory: Inventory;
  /** The superseded records, in archive order. */
  tagEntries: Spill;
  /** These two are the counts of `DuplicateResolver`. */
  repeatsInFile: number;
  ties: number;
}

export function duplicateRules(snapshot: Snapshot, inventory: Inventory): DuplicateRules {
  const ids = new BigUint64Array(sharedBytes(8 * inventory.storages).buffer);
  ids.set(inventory.ids.values);
  return {
    ids,
    incrementalStart: inventory.partStarts[1] ?? Number.POSITIVE_INFINITY,
    byWriteVersion: snapshot.parts.map(({ manifest }) => ordersByWriteVersion(manifest)),
  };
}

async function indexRecords(snapshot: Snapshot, inventory: Inventory): Promise<Sorter> {
  const index = new Sorter(snapshot.context, INDEX_ENTRY_SIZE);
  let room = new Uint8Array(0);
  for await (const batch of readBatches(snapshot, inventory)) {
    if (room.length < indexCapacity(batch)) room = new Uint8Array(2 * indexCapacity(batch));
    index.add(indexBatch(batch, room));
    snapshot.buffers.giveBack(batch.records);
  }
  return index;
}

/** Reads the snapshot once, checks its structure, and finds the superseded records by sorting pubkeys on disk. */
export async function survey(snapshot: Snapshot): Promise<Survey> {
  const { context } = snapshot;
  context.phase = 'indexing';
  const inventory = new Inventory();
  const index = await indexRecords(snapshot, inventory);
  const rules = duplicateRules(snapshot, inventory);
  const result = {
    snapshot,
    inventory,
    tagEntries: new Spill(() => context.scratch.file()),
    repeatsInFile: 0,
    ties: 0,
  };
  const tagEntries = new Sorter(context, TAG_ENTRY_SIZE);
  for await (const outcome of index.mapBuckets((bucket) =>
    context.workers.run(findSupersededTask, { bucket, rules }),
  )) {
    for (const chunk of drain(outcome.tagEntries, TAG_ENTRY_SIZE)) tagEntries.add(chunk);
    result.repeatsInFile += outcome.repeatsInFile;
    result.ties += outcome.ties;
  }
  for await (const chunk of tagEntries.sorted()) result.tagEntries.append(chunk);
  return result;
}

import { ordersByWriteVersion } from '../../bank/dialect.js';
import type { Context } from '../../runtime/context.js';
import { scratchWarning } from '../../runtime/resources.js';
import { Spill } from '../../runtime/spill.js';
import type { Bucket } from '../../sort/buckets.js';
import { joinBuckets, SharedBuckets } from '../../sort/shared-buckets.js';
import { mapBuckets, sortBuckets } from '../../sort/sorter.js';
import type { Part, Snapshot } from '../open/snapshot.js';
import { TAG_ENTRY_SIZE } from '../scan/batch.js';
import { Inventory } from '../scan/inventory.js';
import { firstPass } from '../scan/scan.js';
import type { Resolved, ResolveJob } from './find-superseded.js';
import { type DuplicateRules, rulesFor } from './latest-record.js';
import { type Matches, MatchLog, type MatchRequest, matchesOf } from './matches.js';
import { indexTask, PLAIN_ENTRY, resolveTask } from './survey-tasks.js';

/** Which records are superseded. */
export interface Supersession {
  /** The superseded records with their tags, in archive order. */
  tagEntries: Spill;
  /** These two are the counts of `DuplicateResolver`. */
  repeatsInFile: number;
  ties: number;
}

/** What the first pass learns. No record is known to be an account until the last storage has been seen. */
export interface Survey extends Supersession {
  snapshot: Snapshot;
  inventory: Inventory;
}

export function duplicateRules({ parts }: Snapshot, storages: Pick<DuplicateRules, 'slots' | 'ids'>): DuplicateRules {
  const byWriteVersion = parts.map(({ manifest }) => ordersByWriteVersion(manifest));
  return rulesFor(storages, parts[0].manifest.bank.slot, byWriteVersion);
}

/** A record of mainnet takes about this many bytes, in a compressed archive and in one that is not. */
const PACKED_RECORD_SIZE = 100;
const PLAIN_RECORD_SIZE = 400;
/** This allows for continuations and for the tags of superseded records. */
const ENTRIES_PER_RECORD = 1.15;

export function isCompressed({ archive }: Part): boolean {
  return archive.compression !== 'none' && archive.compression !== 'directory';
}

/** Guesses the number of records from the sizes of the archives. A pipe counts as empty. */
export function estimateRecords({ parts }: Snapshot): number {
  let records = 0;
  for (const part of parts)
    records += (part.archive.size ?? 0) / (isCompressed(part) ? PACKED_RECORD_SIZE : PLAIN_RECORD_SIZE);
  return records;
}

/** Warns before the first pass if its index, with entries of `width` bytes, is unlikely to fit the scratch directory. */
export function checkScratchSpace(snapshot: Snapshot, width: number): void {
  const { context } = snapshot;
  const warning = scratchWarning(context.scratch.parent, estimateRecords(snapshot) * ENTRIES_PER_RECORD * width);
  if (warning) context.warn(warning);
}

/** Runs `work`, which must call `findSuperseded`, on every bucket of an index, and gives its results to `use` in order. */
export async function resolveIndex<Result extends Resolved>(
  context: Context,
  index: readonly SharedBuckets[],
  work: (part: Pick<ResolveJob, 'bucket' | 'tags'>) => Promise<Result>,
  use?: (result: Result) => void,
): Promise<Supersession> {
  const found = { tagEntries: new Spill(() => context.scratch.file()), repeatsInFile: 0, ties: 0 };
  const tags = new SharedBuckets(context, TAG_ENTRY_SIZE);
  const run = (bucket: Bucket) => work({ bucket, tags: tags.target(bucket.size) });
  for await (const result of mapBuckets(context, joinBuckets(index), run)) {
    tags.add(result.tags);
    found.repeatsInFile += result.repeatsInFile;
    found.ties += result.ties;
    use?.(result);
  }
  tags.finish();
  for await (const chunk of sortBuckets(context, joinBuckets([tags], 0))) found.tagEntries.append(chunk);
  await tags.remove();
  return found;
}

/** Reads the snapshot once, checks its structure, and finds the superseded records, without hashing anything. */
export async function survey(snapshot: Snapshot, keep?: MatchRequest): Promise<Survey & { matches?: Matches }> {
  const { context } = snapshot;
  const { workers } = context;
  checkScratchSpace(snapshot, PLAIN_ENTRY.width);
  context.phase = 'indexing';
  const inventory = new Inventory();
  const index = new SharedBuckets(context, PLAIN_ENTRY.width);
  const log = new MatchLog(context, keep);
  const results = firstPass(snapshot, inventory, (batch) =>
    workers.run(indexTask, { batch, target: index.target(batch.records.length), keep: log.request }),
  );
  for await (const { dealt, matches } of results) {
    index.add(dealt);
    log.add(matches);
  }
  index.finish();
  const rules = duplicateRules(snapshot, inventory.columns);
  const found = await resolveIndex(context, [index], (part) =>
    workers.run(resolveTask, { ...part, layout: PLAIN_ENTRY, rules }),
  );
  await index.remove();
  return { snapshot, inventory, ...found, matches: matchesOf([log], found.tagEntries, rules.slots) };
}

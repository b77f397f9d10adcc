// A query must read a whole archive before it knows any account. If its filter is narrow, that pass also keeps the answer.
import { type KeyTable, keysIn } from '../records/key-table.js';
import { estimateRecords, type Survey, survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import { type Filter, filtersByContent } from '../snapshot/scan/filter.js';
import type { TotalsRequest } from '../snapshot/totals/request.js';
import type { Totals } from '../snapshot/totals/totals.js';

/** The matches may take this much scratch space for each record. With the index, that is as much as `verify` needs. */
const MATCH_BYTES_PER_RECORD = 40;
const ALWAYS_KEPT = 8 * 2 ** 20;

export interface FirstPass {
  survey: Survey;
  totals?: Totals;
}

function matchesToKeep(snapshot: Snapshot, filter: Filter): TotalsRequest['matches'] {
  const { pubkeys, allVersions } = filter;
  if (allVersions || !(pubkeys || filtersByContent(filter))) return undefined;
  const mostBytes = Math.max(ALWAYS_KEPT, MATCH_BYTES_PER_RECORD * estimateRecords(snapshot));
  // The report says which pubkeys are no account, so every one that is must be kept, whatever the other conditions say.
  return { filter: pubkeys ? { pubkeys, memcmp: [], allVersions } : filter, mostBytes };
}

export async function firstPassFor(
  snapshot: Snapshot,
  filter: Filter,
  watched: KeyTable,
  verify: boolean,
): Promise<FirstPass> {
  const matches = matchesToKeep(snapshot, filter);
  // The checks and the hashes take a while to load, and most queries need neither.
  if (verify) {
    const { requireIntact } = await import('../checks/run-checks.js');
    return requireIntact(snapshot, { matches, watch: [...keysIn(watched)] });
  }
  if (!matches) return { survey: await survey(snapshot) };
  const { totalSnapshot } = await import('../snapshot/totals/total-snapshot.js');
  return totalSnapshot(snapshot, { matches, watched: watched.share() });
}

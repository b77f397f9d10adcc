// A query must read a whole archive before it knows any account. If the answer is small, that pass also keeps it.
import { type KeyTable, keysIn } from '../records/key-table.js';
import { spareScratch } from '../runtime/resources.js';
import { DATALESS_MATCH_SIZE, type Matches, type MatchRequest } from '../snapshot/dedupe/matches.js';
import { estimateRecords, isCompressed, type Survey, survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import { type Filter, filtersByContent } from '../snapshot/scan/filter.js';
import type { Totals } from '../snapshot/totals/totals.js';

/** The matches may take this much scratch space for each record. With the index, that is as much as `verify` needs. */
const MATCH_BYTES_PER_RECORD = 40;
const ALWAYS_KEPT = 8 * 2 ** 20;

export interface FirstPass {
  /** Its matches, if it has any, are all the accounts. */
  survey: Survey & { matches?: Matches };
  totals?: Totals;
}

export interface Needs {
  filter: Filter;
  watched: KeyTable;
  verify: boolean;
  needsData: boolean;
}

function keepsAll(filter: Filter): boolean {
  return !filter.pubkeys && !filtersByContent(filter);
}

function matchesToKeep(snapshot: Snapshot, { filter, needsData, watched }: Needs): MatchRequest | undefined {
  const { pubkeys, allVersions } = filter;
  if (allVersions) return undefined;
  const records = estimateRecords(snapshot);
  const withData = needsData || watched.size > 0 || filter.mints !== undefined || filter.memcmp.length > 0;
  // Even the headers of all accounts are quicker to keep than to unpack again, if the disk has room to spare.
  const keepsHeaders = !withData && snapshot.parts.some(isCompressed);
  const spare = keepsHeaders ? spareScratch(snapshot.context.scratch.parent) : 0;
  if (keepsAll(filter) && spare <= DATALESS_MATCH_SIZE * records) return undefined;
  const mostBytes = Math.max(ALWAYS_KEPT, MATCH_BYTES_PER_RECORD * records, spare);
  // The report says which pubkeys are no account, so every one that is must be kept, whatever the other conditions say.
  return { filter: pubkeys ? { pubkeys, memcmp: [], allVersions } : filter, withData, mostBytes };
}

export async function firstPassFor(snapshot: Snapshot, needs: Needs): Promise<FirstPass> {
  const { filter, watched, verify } = needs;
  const matches = matchesToKeep(snapshot, needs);
  // The checks and the hashes take a while to load, and most queries need neither.
  if (verify) {
    const { requireIntact } = await import('../checks/run-checks.js');
    return requireIntact(snapshot, { matches, watch: [...keysIn(watched)] });
  }
  // Where every account comes back, the query can add up the lamports itself.
  if (!matches || keepsAll(filter)) return { survey: await survey(snapshot, matches) };
  const { totalSnapshot } = await import('../snapshot/totals/total-snapshot.js');
  return totalSnapshot(snapshot, { matches, watched: watched.share() });
}

import type { KeyTable } from '../../records/key-table.js';
import { borrowAccount, type StoredAccount } from '../../records/layout.js';
import type { Snapshot } from '../open/snapshot.js';
import type { Batch } from '../scan/batch.js';
import { Inventory } from '../scan/inventory.js';
import { firstPass } from '../scan/scan.js';
import { structureWarnings, unknownBaseWarnings } from '../warnings.js';
import { type Candidate, DuplicateResolver } from './latest-record.js';
import { searchTask } from './search-task.js';
import { duplicateRules } from './survey.js';

/** An account, and the slot in which it was last written. */
export interface SlottedAccount extends StoredAccount {
  slot: bigint;
}

type Found = SlottedAccount & Candidate;

/**
 * Returns the live accounts among `keys`, in the order of the keys. It takes one pass and needs no survey, but holds
 * what it finds in memory.
 */
export async function lookUp(
  snapshot: Snapshot,
  keys: KeyTable,
): Promise<{ accounts: SlottedAccount[]; warnings: string[] }> {
  snapshot.context.phase = 'searching';
  const inventory = new Inventory();
  /** For each key, its records of the highest slot so far. */
  const newest: Found[][] = Array.from({ length: keys.size }, () => []);
  const shared = keys.share();
  const search = (batch: Batch) => snapshot.context.workers.run(searchTask, { batch, keys: shared });
  for await (const { hits } of firstPass(snapshot, inventory, search)) {
    for (const { key, record, ...place } of hits) {
      if (place.slot < (newest[key][0]?.slot ?? 0n)) continue;
      if (place.slot !== newest[key][0]?.slot) newest[key] = [];
      newest[key].push({ ...borrowAccount(record, 0), ...place });
    }
  }
  const resolver = new DuplicateResolver<Found>(duplicateRules(snapshot, inventory.columns));
  const accounts = newest.flatMap((candidates) => {
    for (const candidate of candidates) resolver.add(candidate);
    const winner = resolver.finish();
    return winner?.lamports ? [winner] : [];
  });
  const warnings = structureWarnings({ inventory, ties: resolver.ties }, snapshot);
  return { accounts, warnings: [...warnings, ...unknownBaseWarnings(snapshot)] };
}

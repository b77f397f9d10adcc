import { copyOf, viewOf } from '../../binary/bytes.js';
import type { KeyTable } from '../../records/key-table.js';
import { borrowAccount, dataLengthAt, PUBKEY, recordSize, type StoredAccount } from '../../records/layout.js';
import type { Snapshot } from '../open/snapshot.js';
import { startsOf } from '../scan/batch.js';
import { Inventory } from '../scan/inventory.js';
import { readBatches } from '../scan/read-batches.js';
import { structureWarnings, unknownBaseWarnings } from '../warnings.js';
import { type Candidate, DuplicateResolver } from './latest-record.js';
import { duplicateRules } from './survey.js';

/** An account, and the slot in which it was last written. */
export interface SlottedAccount extends StoredAccount {
  slot: bigint;
}

type Found = SlottedAccount & Candidate;

function matchesIn(view: DataView, starts: Uint32Array, keys: KeyTable): number[] {
  const matches: number[] = [];
  for (let index = 0; index < starts.length; index++)
    if (keys.find(view, starts[index] + PUBKEY) >= 0) matches.push(starts[index]);
  return matches;
}

/**
 * The live accounts among `keys`, in the order of the keys. It takes one pass and needs no survey, but holds what it finds
 * in memory.
 */
export async function lookUp(
  snapshot: Snapshot,
  keys: KeyTable,
): Promise<{ accounts: SlottedAccount[]; warnings: string[] }> {
  snapshot.context.phase = 'searching';
  const inventory = new Inventory();
  /** For each key, its records of the highest slot so far. */
  const newest: Found[][] = Array.from({ length: keys.size }, () => []);
  for await (const batch of readBatches(snapshot, inventory)) {
    const { records, segments } = batch;
    const view = viewOf(records);
    let segment = 0;
    for (const at of matchesIn(view, startsOf(batch), keys)) {
      while (segments[segment].end <= at) segment++;
      const { storage, slot, start, offset } = segments[segment];
      const key = keys.find(view, at + PUBKEY);
      if (slot < (newest[key][0]?.slot ?? 0n)) continue;
      if (slot !== newest[key][0]?.slot) newest[key] = [];
      const record = copyOf(records.subarray(at, at + recordSize(dataLengthAt(view, at))));
      newest[key].push({ ...borrowAccount(record, 0), slot, storage, offset: offset + at - start });
    }
    snapshot.buffers.giveBack(records);
  }
  const resolver = new DuplicateResolver<Found>(duplicateRules(snapshot, inventory));
  const accounts = newest.flatMap((candidates) => {
    for (const candidate of candidates) resolver.add(candidate);
    const winner = resolver.finish();
    return winner?.lamports ? [winner] : [];
  });
  const warnings = structureWarnings({ inventory, ties: resolver.ties }, snapshot);
  return { accounts, warnings: [...warnings, ...unknownBaseWarnings(snapshot)] };
}

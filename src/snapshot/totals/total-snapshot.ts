import { isDeepStrictEqual } from 'node:util';
import { checkScratchSpace, duplicateRules, type Survey } from '../dedupe/survey.js';
import type { Part, Snapshot } from '../open/snapshot.js';
import type { Batch } from '../scan/batch.js';
import { Inventory } from '../scan/inventory.js';
import { firstPass } from '../scan/scan.js';
import { type TotalsJob, totalsTask, type WalkedTotals } from './batch-totals.js';
import type { TotalsRequest } from './request.js';
import { GrossTotals, resolveTotals, type Totals } from './totals.js';
import { layoutFor } from './totals-entry.js';

export interface PassOptions {
  /** Nothing reads the archives afterwards, so a pipe or a download need not be kept on disk. */
  isLastPass?: boolean;
  /** This is called with each job in archive order. It may take the job over, so as to write the batch in the same walk. */
  write?(job: TotalsJob): Promise<WalkedTotals> | undefined;
}

/** What the pass over a full archive has found. */
interface BaseTotals {
  gross: GrossTotals;
  inventory: Inventory;
}

const keptBases = new WeakMap<Part, BaseTotals[]>();

/** Keeps the totals of this full archive until the operation ends, so that an incremental can be checked without it being read again. */
export function keepTotalsOf(full: Part): void {
  keptBases.set(full, []);
}

/** Returns the parts of a request that decide what the pass over a full archive computes. */
function askedOfBase({ lattice, leaves, watched, partition }: TotalsRequest): unknown {
  return { lattice, leaves: leaves && { ...leaves, slots: leaves.slots[0] }, watched: watched.keys, partition };
}

async function readPart(
  snapshot: Snapshot,
  part: number,
  inventory: Inventory,
  request: TotalsRequest,
  { isLastPass, write }: PassOptions,
): Promise<GrossTotals> {
  const { context, parts } = snapshot;
  const gross = new GrossTotals(context, request);
  if (isLastPass) parts[part].archive.stopKeeping?.();
  const work = (batch: Batch) => {
    const job = gross.jobFor(batch);
    return write?.(job) ?? context.workers.run(totalsTask, job);
  };
  return gross.addAll(firstPass(snapshot, inventory, work, [part]));
}

/** Reads a snapshot once, and computes what `request` asks for. */
export async function totalSnapshot(
  snapshot: Snapshot,
  request: TotalsRequest,
  pass: PassOptions = {},
): Promise<{ survey: Survey; totals: Totals }> {
  const { context, parts, manifest } = snapshot;
  checkScratchSpace(snapshot, layoutFor(request).width);
  context.phase = pass.write ? 'writing' : request.lattice || request.leaves ? 'hashing' : 'indexing';
  const kept = keptBases.get(parts[0]);
  let base = kept?.find(({ gross }) => isDeepStrictEqual(askedOfBase(gross.request), askedOfBase(request)));
  if (!base) {
    const inventory = new Inventory();
    base = { inventory, gross: await readPart(snapshot, 0, inventory, request, pass) };
    kept?.push(base);
  }
  const inventory = kept ? base.inventory.copy() : base.inventory;
  const gross = snapshot.isPair ? [base.gross, await readPart(snapshot, 1, inventory, request, pass)] : [base.gross];
  const rules = duplicateRules(snapshot, inventory.columns);
  const { totals, supersession } = await resolveTotals(context, gross, request, rules, manifest.bank.stakes);
  for (const each of gross.slice(kept ? 1 : 0)) await each.discard();
  return { survey: { snapshot, inventory, ...supersession }, totals };
}

// Every record is hashed and counted as it is read. The superseded ones are then subtracted, so one pass is enough.
import { copyOf, toHex } from '../../binary/bytes.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { borrowAccount } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { SharedBuckets } from '../../sort/shared-buckets.js';
import { Sorter } from '../../sort/sorter.js';
import type { DuplicateRules } from '../dedupe/latest-record.js';
import type { SlottedAccount } from '../dedupe/lookup.js';
import { type Matches, MatchLog, matchesOf } from '../dedupe/matches.js';
import { resolveIndex, type Supersession } from '../dedupe/survey.js';
import { type Batch, LATEST, SUPERSEDED_BY_INCREMENTAL } from '../scan/batch.js';
import type { BatchTotals, TotalsJob } from './batch-totals.js';
import { bucketTotalsTask, REPLACED } from './bucket-totals.js';
import { AUDITED, PickLog, STRAY, taggedPicks, WATCHED } from './picks.js';
import type { TotalsRequest } from './request.js';
import { RootBuilder, type StoredHashes } from './roots.js';
import { StorageSizes } from './sizes.js';
import { AUDIT_ENTRY_SIZE, auditStakes, type StakesAudit } from './stakes-audit.js';
import { addSums, emptySums, subtractSums } from './sums.js';
import type { Tally } from './tally.js';
import { layoutFor } from './totals-entry.js';

/** What the accounts come to as of one part. A hash is present if the request asked for it. */
export interface StateTotals {
  tally: Tally;
  lattice?: Uint8Array;
  accountsHash?: Uint8Array;
  deltaHash?: Uint8Array;
  /** Returns one of the watched accounts, if it is live. */
  account(pubkey: Uint8Array): SlottedAccount | undefined;
}

export interface Totals {
  /** There is one for each part. The last is the state of the snapshot. */
  states: StateTotals[];
  /** These three cover the incremental's own records. */
  incrementalHash?: Uint8Array;
  incrementalLeaves?: number;
  incrementalLamports: bigint;
  storedHashes: StoredHashes;
  stakes: StakesAudit;
  /** If there are more strays than memory should hold, `complete` is false. */
  strays: { accounts: SlottedAccount[]; complete: boolean };
  sizes: StorageSizes;
  /** These are missing if they were not asked for, or were too many. */
  matches?: Matches;
}

const MOST_STRAY_BYTES = 32 * 2 ** 20;

/** The totals of some batches, superseded records included. Once finished, they can be resolved any number of times. */
export class GrossTotals {
  readonly request: TotalsRequest;
  readonly index: SharedBuckets;
  /** There is one for each part. */
  readonly sums = [emptySums(), emptySums()];
  readonly sizes: number[] = [];
  readonly picks: PickLog;
  readonly matches: MatchLog;

  constructor(context: Context, request: TotalsRequest) {
    this.request = request;
    this.index = new SharedBuckets(context, layoutFor(request).width);
    this.picks = new PickLog(context);
    this.matches = new MatchLog(context, request.matches);
  }

  jobFor(batch: Batch): TotalsJob {
    const request = { ...this.request, matches: this.matches.request };
    return { batch, request, target: this.index.target(batch.records.length) };
  }

  /** Takes the results of all the jobs, in archive order. */
  async addAll(results: AsyncIterable<BatchTotals>): Promise<this> {
    for await (const { part, sums, sizes, picks, matches, dealt } of results) {
      addSums(this.sums[part], sums);
      for (const row of sizes) this.sizes.push(...row);
      this.index.add(dealt);
      this.picks.add(picks);
      this.matches.add(matches);
    }
    this.index.finish();
    return this;
  }

  /** Frees the disk before the operation ends. The matches stay, for `Totals.matches`. */
  async discard(): Promise<void> {
    await this.index.remove();
    this.picks.discard();
  }
}

/** Keeps the picks of the records that are in a state, and passes the stake and vote accounts on to `audit`. */
function sortPicks(gross: readonly GrossTotals[], { tagEntries }: Supersession, rules: DuplicateRules, audit: Sorter) {
  const watched = rules.byWriteVersion.map(() => new Map<string, SlottedAccount>());
  const strays: SlottedAccount[] = [];
  let strayBytes = 0;
  const logs = gross.map(({ picks }) => picks);
  for (const { kind, storage, tag, bytes } of taggedPicks(logs, tagEntries)) {
    if (tag !== LATEST && !(kind === WATCHED && tag === SUPERSEDED_BY_INCREMENTAL)) continue;
    if (kind === STRAY) strayBytes += bytes.length;
    if (kind === AUDITED) audit.add(bytes);
    if (kind === AUDITED || (kind === STRAY && strayBytes > MOST_STRAY_BYTES)) continue;
    const account = { ...borrowAccount(copyOf(bytes), 0), slot: rules.slots[storage] };
    if (kind === STRAY) strays.push(account);
    else
      for (const state of watched.slice(rules.parts[storage], tag === LATEST ? undefined : 1))
        state.set(toHex(account.pubkey), account);
  }
  return { watched, strays: { accounts: strays, complete: strayBytes <= MOST_STRAY_BYTES } };
}

/**
 * Finds the superseded records among `gross`, which are in archive order, and takes them out of the totals.
 * `stakes` is the cache to audit.
 */
export async function resolveTotals(
  context: Context,
  gross: readonly GrossTotals[],
  request: TotalsRequest,
  rules: DuplicateRules,
  stakes: Stakes,
): Promise<{ totals: Totals; supersession: Supersession }> {
  const { lattice, leaves } = request;
  const sizes = new StorageSizes(rules.slots.length);
  const groups = [emptySums(), emptySums(), emptySums()];
  for (const each of gross) {
    sizes.add(each.sizes);
    for (const [part, sums] of each.sums.entries()) addSums(groups[part], sums);
  }
  const trees = new RootBuilder(context.workers);
  const job = { layout: layoutFor(request), rules, lattice, leaves, sizes: sizes.bytes };
  const supersession = await resolveIndex(
    context,
    gross.map(({ index }) => index),
    (part) => context.workers.run(bucketTotalsTask, { ...job, ...part }),
    (result) => {
      for (const [group, sums] of result.superseded.entries()) if (sums) subtractSums(groups[group], sums);
      if (result.leaves) trees.add(result.leaves);
    },
  );
  const audit = new Sorter(context, AUDIT_ENTRY_SIZE);
  const { watched, strays } = sortPicks(gross, supersession, rules, audit);
  const roots = leaves && (await trees.finish());
  const wholeRoots = leaves?.everySlot ? roots : undefined;
  const incrementalLamports = groups[1].tally.lamports;
  // The incremental's state is the base's, with its own accounts, and without those that they replace.
  addSums(groups[1], groups[0]);
  addSums(groups[1], groups[REPLACED]);
  const states = watched.map(
    (accounts, part): StateTotals => ({
      tally: groups[part].tally,
      lattice: lattice && groups[part].lattice,
      accountsHash: wholeRoots?.accounts[part],
      deltaHash: roots?.delta[part],
      account: (pubkey) => accounts.get(toHex(pubkey)),
    }),
  );
  const totals = {
    states,
    incrementalHash: wholeRoots?.incremental,
    incrementalLeaves: wholeRoots?.incrementalLeaves,
    incrementalLamports,
    storedHashes: trees.storedHashes,
    stakes: await auditStakes(audit, stakes),
    strays,
    sizes,
    matches: matchesOf(
      gross.map(({ matches }) => matches),
      supersession.tagEntries,
      rules.slots,
    ),
  };
  return { totals, supersession };
}

import { CLOCK_SYSVAR } from '../../bank/addresses.js';
import { SnapcodecError } from '../../errors.js';
import { exportSummary } from '../../export/export-summary.js';
import { objectColumns } from '../../export/table.js';
import { timeOf } from '../../query/find-mints.js';
import { Query } from '../../query/query.js';
import { type Summary, streamSummary, warnOrFail } from '../../query/summary.js';
import { KeyTable, keysIn } from '../../records/key-table.js';
import type { Context } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { Sorter } from '../../sort/sorter.js';
import { type Balances, balancesTask, ENTRY } from './balances.js';
import { holderLists } from './rows.js';
import {
  type ExportHoldersOptions,
  exportHoldersOptions,
  type Holder,
  type HolderQuery,
  type HoldersOptions,
  type HoldersReport,
  holdersOptions,
} from './schema.js';
import { findingsOf, type MintFindings } from './supply.js';

const COMMON_COLUMNS = [
  { name: 'mint', type: 'text' },
  { name: 'owner', type: 'text' },
  { name: 'amount', type: 'u64' },
  { name: 'uiAmountString', type: 'text', nullable: true },
  { name: 'offCurve', type: 'flag' },
] as const;

const COLUMNS = {
  owner: objectColumns<Holder>([...COMMON_COLUMNS, { name: 'accounts', type: 'count' }]),
  account: objectColumns<Holder>([
    ...COMMON_COLUMNS,
    { name: 'account', type: 'text' },
    { name: 'frozen', type: 'flag' },
  ]),
};

/** Reads the token accounts into `sorter`, and returns each mint's totals in each program. */
async function readBalances(query: Query, mintCount: number, sorter: Sorter, keepsEmpty: boolean) {
  const totals: Balances[][] = Array.from({ length: mintCount }, () => []);
  const results = query.map((batch, plan) => query.context.workers.run(balancesTask, { batch, plan, keepsEmpty }));
  for await (const { entries, balances } of results) {
    sorter.add(entries);
    for (const more of balances) {
      const total = totals[more.mint].find(({ program }) => program === more.program);
      if (total) {
        total.accounts += more.accounts;
        total.amount += more.amount;
        total.withheld += more.withheld;
      } else totals[more.mint].push(more);
    }
  }
  return totals;
}

/** An empty list for a mistyped address would look like a token that nobody holds. */
function reportUnknownMints(context: Context, mints: MintFindings[]): void {
  const unknown = mints.filter(({ scale }) => !scale);
  if (unknown.length === mints.length && unknown.every(({ totals }) => totals.accounts === 0)) {
    const names = unknown.map(({ totals }) => totals.mint).join(' or ');
    throw new SnapcodecError('USAGE', `the snapshot has no mint at ${names}, and no token account of it`);
  }
  for (const { supplyCheck } of unknown) context.warn(supplyCheck.detail);
}

async function summarize(
  context: Context,
  input: SnapshotInput,
  options: HolderQuery,
): Promise<Summary<Holder, HoldersReport>> {
  const query = await Query.open(context, input, { mints: options.mints, verify: options.verify });
  const keys = [...keysIn(new KeyTable(query.filter.mints))];
  query.watch([...keys, CLOCK_SYSVAR]);
  const least = BigInt(options.minAmount ?? 1);
  const sorter = new Sorter(context, ENTRY.size, keys.length === 1 ? ENTRY.owner : 0);
  const balances = await readBalances(query, keys.length, sorter, least === 0n);
  const time = timeOf(query.watched(CLOCK_SYSVAR));
  const mints = keys.map((key, number) => findingsOf(key, query.watched(key), balances[number], time));
  reportUnknownMints(context, mints);
  const checks = mints.map(({ supplyCheck }) => ({ name: 'supply', ...supplyCheck }));
  warnOrFail(context, checks, options);
  return {
    lists: holderLists(context, sorter.sorted(), mints, options.by === 'account', least),
    report: (count) => ({ ...query.report(), count, mints: mints.map(({ totals }) => totals), checks }),
  };
}

/**
 * Yields who holds some mints, in the order of the mints and then of the owners' bytes. The report says whether the
 * balances add up to each mint's supply.
 *
 * @example
 * const mints = ['EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'];
 * for await (const { owner, amount, offCurve } of holders('ledger/', { mints, strict: true })) {
 *   if (!offCurve) console.log(owner, amount);
 * }
 */
export function holders(input: SnapshotInput, given: HoldersOptions): AsyncGenerator<Holder> {
  const options = parseOptions(holdersOptions, given);
  return streamSummary(options, (context) => summarize(context, input, options));
}

/**
 * Writes the rows of `holders` as NDJSON, CSV, Parquet or MessagePack. A file appears whole or not at all.
 *
 * @example
 * const mints = ['EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v'];
 * const { count, checks } = await exportHolders('ledger/', { mints, out: 'holders.csv' });
 */
export async function exportHolders(input: SnapshotInput, given: ExportHoldersOptions): Promise<HoldersReport> {
  const options = parseOptions(exportHoldersOptions, given);
  return exportSummary(input, options, COLUMNS[options.by ?? 'owner'], (context) => summarize(context, input, options));
}

import { STAKE_PROGRAM } from '../../bank/addresses.js';
import { exportSummary } from '../../export/export-summary.js';
import { objectColumns } from '../../export/table.js';
import { keyTableOf, Query } from '../../query/query.js';
import { type Summary, streamSummary, warnOrFail } from '../../query/summary.js';
import type { Context } from '../../runtime/context.js';
import { Spill } from '../../runtime/spill.js';
import { parseOptions } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { Sorter } from '../../sort/sorter.js';
import { checkedTotals } from './bank-totals.js';
import { ENTRY, type StakeFilter, stakeEntriesTask } from './entries.js';
import { accountLists, groupLists } from './rows.js';
import { candidateRules, STAKE_FEATURES } from './rules.js';
import {
  type ExportStakesOptions,
  exportStakesOptions,
  type StakeAccount,
  type StakeGroup,
  type StakeKey,
  type StakeQuery,
  type StakesOptions,
  type StakesReport,
  stakesOptions,
} from './schema.js';

type Row = StakeAccount | StakeGroup;

const AMOUNT_COLUMNS = (['lamports', 'delegated', 'effective', 'activating', 'deactivating'] as const).map((name) => ({
  name,
  type: 'u64' as const,
}));

function columnsOf({ by = 'account' }: StakeQuery) {
  type Cells = Partial<Record<keyof StakeAccount | keyof StakeGroup, unknown>>;
  if (by !== 'account') {
    return objectColumns<Cells>([{ name: by, type: 'text' }, { name: 'accounts', type: 'count' }, ...AMOUNT_COLUMNS]);
  }
  return objectColumns<Cells>([
    { name: 'pubkey', type: 'text' },
    { name: 'staker', type: 'text' },
    { name: 'withdrawer', type: 'text' },
    { name: 'voter', type: 'text', nullable: true },
    { name: 'custodian', type: 'text' },
    { name: 'lockupTimestamp', type: 'i64' },
    { name: 'lockupEpoch', type: 'u64' },
    { name: 'activationEpoch', type: 'u64', nullable: true },
    { name: 'deactivationEpoch', type: 'u64', nullable: true },
    ...AMOUNT_COLUMNS,
  ]);
}

function filterOf(options: StakeQuery): StakeFilter {
  const conditions = (['voter', 'staker', 'withdrawer', 'custodian'] as const).flatMap((key) => {
    const values = options[`${key}s`];
    return values ? [{ key, values: keyTableOf(values).share() }] : [];
  });
  return { by: options.by ?? 'account', conditions };
}

async function summarize(
  context: Context,
  input: SnapshotInput,
  options: StakeQuery,
): Promise<Summary<Row, StakesReport>> {
  const query = await Query.open(context, input, { owners: [STAKE_PROGRAM], verify: options.verify });
  const manifest = await query.manifest();
  query.watch(Object.values(STAKE_FEATURES));
  const filter = filterOf(options);
  const sorter = new Sorter(context, ENTRY.size);
  const delegations = new Spill(() => context.scratch.file());
  for await (const found of query.map((batch, plan) =>
    context.workers.run(stakeEntriesTask, { batch, plan, filter }),
  )) {
    sorter.add(found.entries);
    delegations.append(found.delegations);
  }
  const candidates = candidateRules(manifest, (key) => query.watched(key));
  const { rules, amounts, verdict } = await checkedTotals(context, delegations, candidates, manifest);
  delegations.discard();
  const checks = [{ name: 'vote-account-stakes', ...verdict }];
  warnOrFail(context, checks, options);
  const totals = {
    delegated: `${amounts.delegated}`,
    effective: `${amounts.effective}`,
    activating: `${amounts.activating}`,
    deactivating: `${amounts.deactivating}`,
  };
  return {
    lists:
      filter.by === 'account' ? accountLists(sorter.sorted(), rules) : groupLists(sorter.sorted(), rules, filter.by),
    report: (count) => ({ ...query.report(), count, epoch: `${rules.epoch}`, math: rules.math, totals, checks }),
  };
}

/**
 * Yields the stake accounts of a snapshot in the order of their addresses' bytes, each with the stake that is effective
 * in the snapshot's epoch. The report says whether that stake adds up to the bank's total for every vote account.
 *
 * @example
 * for await (const { withdrawer, effective } of stakes('ledger/', { by: 'withdrawer', strict: true })) {
 *   console.log(withdrawer, effective);
 * }
 */
export function stakes(
  input: SnapshotInput,
  options?: StakesOptions & {
    /** Each row is one stake account unless this names a key. */
    by?: 'account';
  },
): AsyncGenerator<StakeAccount>;
/** With `by`, each row is the sum of the stake accounts that share that key. */
export function stakes(
  input: SnapshotInput,
  options: StakesOptions & {
    /** The key to sum by. */
    by: StakeKey;
  },
): AsyncGenerator<StakeGroup>;
/** The option `by` decides whether the rows are stake accounts or sums. */
export function stakes(input: SnapshotInput, options: StakesOptions): AsyncGenerator<StakeAccount | StakeGroup>;
export function stakes(input: SnapshotInput, given: StakesOptions = {}): AsyncGenerator<Row> {
  const options = parseOptions(stakesOptions, given);
  return streamSummary(options, (context) => summarize(context, input, options));
}

/**
 * Writes the rows of `stakes` as NDJSON, CSV, Parquet or MessagePack. A file appears whole or not at all.
 *
 * @example
 * const { totals, checks } = await exportStakes('ledger/', { by: 'voter', out: 'validators.csv' });
 */
export async function exportStakes(input: SnapshotInput, given: ExportStakesOptions): Promise<StakesReport> {
  const options = parseOptions(exportStakesOptions, given);
  return exportSummary<Row, StakesReport>(input, options, columnsOf(options), (context) =>
    summarize(context, input, options),
  );
}

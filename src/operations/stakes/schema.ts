import { z } from 'zod';
import { STAKE_MATHS, type StakeMath } from '../../decoders/stake-activation.js';
import { type OutputOptions, outputOptions } from '../../export/options.js';
import { keyList } from '../../query/options.js';
import { type SummaryOptions, type SummaryReport, summaryOptions, summaryReport } from '../../query/summary.js';
import type { Pubkey } from '../../records/layout.js';
import { base58Key, callback, count, decimal, type FieldsOf } from '../../schema/options.js';

/** A key of a stake account by which stakes can be grouped. */
export type StakeKey = 'voter' | 'staker' | 'withdrawer' | 'custodian';

/** Which stakes to list. A stake account must pass every filter that is given. */
export interface StakeQuery extends SummaryOptions {
  /** Sum the stake accounts by this key. The default, `account`, gives a row for each stake account. */
  by?: StakeKey | 'account';
  /** Keep only stake that is delegated to one of these vote accounts. */
  voters?: readonly Pubkey[];
  /** Keep only stake accounts with one of these stake authorities. */
  stakers?: readonly Pubkey[];
  /** Keep only stake accounts with one of these withdraw authorities. */
  withdrawers?: readonly Pubkey[];
  /** Keep only stake accounts whose lockup has one of these custodians. */
  custodians?: readonly Pubkey[];
}

const stakeQuery = {
  ...summaryOptions,
  by: z.enum(['account', 'voter', 'staker', 'withdrawer', 'custodian']).optional(),
  voters: keyList.optional(),
  stakers: keyList.optional(),
  withdrawers: keyList.optional(),
  custodians: keyList.optional(),
} satisfies FieldsOf<StakeQuery>;

/** Amounts of stake in lamports. */
export interface StakeAmounts<Amount = bigint> {
  /** What was delegated. The account goes on stating this after its stake has cooled down. */
  delegated: Amount;
  /** What counts for votes and rewards in the snapshot's epoch. */
  effective: Amount;
  /** What is still warming up. */
  activating: Amount;
  /** The part of `effective` that is cooling down. */
  deactivating: Amount;
}

const amounts = { delegated: decimal, effective: decimal, activating: decimal, deactivating: decimal };

/** What `stakes` and `exportStakes` report. */
export interface StakesReport extends SummaryReport {
  /** The snapshot's epoch, as a decimal string. */
  epoch: string;
  /** Which releases' arithmetic gave the effective stake: `integers`, `doubles`, `stored-rate` or `original`. */
  math: StakeMath;
  /** The sums over all delegations of the snapshot, whatever the filters say, as decimal strings. */
  totals: StakeAmounts<string>;
}

export const stakesReport = z.object({
  ...summaryReport,
  epoch: decimal,
  math: z.enum(STAKE_MATHS),
  totals: z.object(amounts),
} satisfies FieldsOf<StakesReport>);

/** The options of `stakes`. */
export interface StakesOptions extends StakeQuery {
  /** This is called with the report after the last row. */
  onReport?: (report: StakesReport) => void;
}

export const stakesOptions = z.strictObject({
  ...stakeQuery,
  onReport: callback<(report: StakesReport) => void>().optional(),
} satisfies FieldsOf<StakesOptions>);

/** The options of `exportStakes`. */
export interface ExportStakesOptions extends StakeQuery, OutputOptions {}

export const exportStakesOptions = z.strictObject({
  ...stakeQuery,
  ...outputOptions,
} satisfies FieldsOf<ExportStakesOptions>);

/** One stake account. Addresses are in base58. */
export interface StakeAccount extends StakeAmounts {
  /** The stake account's address. */
  pubkey: string;
  /** The account's whole balance, including its rent reserve and what is not delegated. */
  lamports: bigint;
  /** The authority that may delegate and deactivate. */
  staker: string;
  /** The authority that may withdraw. */
  withdrawer: string;
  /** The vote account that it is delegated to, or null if it has no delegation. */
  voter: string | null;
  /** The authority that may lift the lockup. It is the all-zero key if there is none. */
  custodian: string;
  /** The lockup lasts until both this Unix time and `lockupEpoch` have been reached. */
  lockupTimestamp: bigint;
  /** The lockup lasts until both this epoch and `lockupTimestamp` have been reached. */
  lockupEpoch: bigint;
  /** The epoch of the delegation, or null if there is none. A stake of the genesis file has 2^64 - 1. */
  activationEpoch: bigint | null;
  /** The epoch of the deactivation, or null if there is no delegation. It is 2^64 - 1 until then. */
  deactivationEpoch: bigint | null;
}

/** The sum of the stake accounts that share one key. Only the key named by the option `by` is present. */
export interface StakeGroup extends StakeAmounts {
  /** The vote account, in base58. */
  voter?: string;
  /** The stake authority, in base58. */
  staker?: string;
  /** The withdraw authority, in base58. */
  withdrawer?: string;
  /** The lockup's custodian, in base58. */
  custodian?: string;
  /** How many stake accounts were summed. */
  accounts: number;
  /** The sum of their balances. */
  lamports: bigint;
}

/** A line of NDJSON, for a stake account or for a group. */
export const stakeRow = z.object({
  pubkey: base58Key.optional(),
  staker: base58Key.optional(),
  withdrawer: base58Key.optional(),
  voter: base58Key.nullable().optional(),
  custodian: base58Key.optional(),
  lockupTimestamp: z
    .string()
    .regex(/^-?\d+$/)
    .optional(),
  lockupEpoch: decimal.optional(),
  activationEpoch: decimal.nullable().optional(),
  deactivationEpoch: decimal.nullable().optional(),
  accounts: count.optional(),
  lamports: decimal,
  ...amounts,
});

/** What `stakes --json` prints. The rows are in it unless they went to `--out`. */
export const stakesDocument = stakesReport.extend({ stakes: z.array(stakeRow).optional() });

import { z } from 'zod';
import { type OutputOptions, outputOptions } from '../../export/options.js';
import { keyList } from '../../query/options.js';
import { type SummaryOptions, type SummaryReport, summaryOptions, summaryReport } from '../../query/summary.js';
import type { Pubkey } from '../../records/layout.js';
import { base58Key, callback, count, decimal, type FieldsOf } from '../../schema/options.js';

/** Whose balances to list. */
export interface HolderQuery extends SummaryOptions {
  /** The mints, of SPL Token or Token-2022. Their rows come in this order. */
  mints: readonly Pubkey[];
  /** `owner`, the default, sums each owner's token accounts. `account` gives a row for each token account. */
  by?: 'owner' | 'account';
  /** Leave out rows with a smaller raw amount. The default is 1, and 0 also lists empty accounts. */
  minAmount?: bigint | number;
}

const holderQuery = {
  ...summaryOptions,
  mints: keyList.refine((mints) => mints.length > 0, 'expected at least one mint'),
  by: z.enum(['owner', 'account']).optional(),
  minAmount: z.union([z.bigint().nonnegative(), count], 'expected a whole number of raw units').optional(),
} satisfies FieldsOf<HolderQuery>;

/** The totals of one mint. They cover all its token accounts, whatever `minAmount` says. */
export interface MintTotals {
  /** The mint's address. */
  mint: string;
  /** The mint's program, or null if the mint is closed or missing. */
  program: 'spl-token' | 'spl-token-2022' | null;
  /** The mint's decimals, or null if the mint is closed or missing. */
  decimals: number | null;
  /** The raw supply that the mint states, as a decimal string, or null if the mint is closed or missing. */
  supply: string | null;
  /** The sum of the raw balances, as a decimal string. */
  amount: string;
  /** The transfer fees that are withheld in the token accounts and in the mint, as a decimal string. */
  withheld: string;
  /** How many token accounts there are, including empty ones. */
  accounts: number;
}

/** What `holders` and `exportHolders` report. */
export interface HoldersReport extends SummaryReport {
  /** The totals of each mint. `checks` has the check `supply` for each, in the same order. */
  mints: MintTotals[];
}

export const holdersReport = z.object({
  ...summaryReport,
  mints: z.array(
    z.object({
      mint: base58Key,
      program: z.enum(['spl-token', 'spl-token-2022']).nullable(),
      decimals: count.nullable(),
      supply: decimal.nullable(),
      amount: decimal,
      withheld: decimal,
      accounts: count,
    } satisfies FieldsOf<MintTotals>),
  ),
} satisfies FieldsOf<HoldersReport>);

/** The options of `holders`. */
export interface HoldersOptions extends HolderQuery {
  /** This is called with the report after the last row. */
  onReport?: (report: HoldersReport) => void;
}

export const holdersOptions = z.strictObject({
  ...holderQuery,
  onReport: callback<(report: HoldersReport) => void>().optional(),
} satisfies FieldsOf<HoldersOptions>);

/** The options of `exportHolders`. */
export interface ExportHoldersOptions extends HolderQuery, OutputOptions {}

export const exportHoldersOptions = z.strictObject({
  ...holderQuery,
  ...outputOptions,
} satisfies FieldsOf<ExportHoldersOptions>);

/** What one owner, or one token account, holds of one mint. Addresses are in base58. */
export interface Holder {
  /** The mint's address. */
  mint: string;
  /** The wallet or program address that owns the tokens. */
  owner: string;
  /** The raw amount, in the mint's smallest unit. */
  amount: bigint;
  /** The amount as a wallet shows it, with interest or scaling applied. It is null if the mint is closed or missing. */
  uiAmountString: string | null;
  /** Whether the owner can have no private key, and so belongs to a program such as a pool or a vault. */
  offCurve: boolean;
  /** By owner: how many token accounts were summed. Empty ones count only if `minAmount` is 0. */
  accounts?: number;
  /** By account: the token account's address. */
  account?: string;
  /** By account: whether the token account is frozen. */
  frozen?: boolean;
}

/** A line of NDJSON. */
export const holderRow = z.object({
  mint: base58Key,
  owner: base58Key,
  amount: decimal,
  uiAmountString: z.string().nullable(),
  offCurve: z.boolean(),
  accounts: count.optional(),
  account: base58Key.optional(),
  frozen: z.boolean().optional(),
});

/** What `holders --json` prints. The rows are in it unless they went to `--out`. */
export const holdersDocument = holdersReport.extend({ holders: z.array(holderRow).optional() });

import { z } from 'zod';
import { type OutputOptions, outputOptions } from '../../export/options.js';
import { type QueryOptions, type QueryReport, queryOptions, queryReport } from '../../query/options.js';
import { base58Key, callback, count, decimal, type FieldsOf } from '../../schema/options.js';

/** Which accounts to give, and what to give of each. */
interface ListOptions extends QueryOptions {
  /** Leave out each account's data. */
  noData?: boolean;
  /** Add `parsed`: what Agave 4.4 gives as `data` under `jsonParsed`, or null where it falls back to base64. */
  parsed?: boolean;
}

const listOptions = { ...queryOptions, noData: z.boolean().optional(), parsed: z.boolean().optional() };

/** What `accounts` and `exportAccounts` report. */
export interface AccountsReport extends QueryReport {
  /** The addresses that were asked for and are no live account. */
  notFound: string[];
  /** The accounts that the format `test-validator` left out, because they would stop the validator. */
  leftOut?: {
    /** How many vote accounts were left out. */
    voteAccounts: number;
    /** How many stake accounts were left out. */
    stakeAccounts: number;
  };
  /** For `test-validator` and `surfpool`: how many programs and lookup tables had their slot set to 0. */
  resetSlots?: number;
}

export const accountsReport = z.object({
  ...queryReport,
  notFound: z.array(base58Key),
  leftOut: z.object({ voteAccounts: count, stakeAccounts: count }).optional(),
  resetSlots: count.optional(),
} satisfies FieldsOf<AccountsReport>);

/** The options of `accounts`. */
export interface AccountsOptions extends ListOptions {
  /** This is called with the report after the last account. */
  onReport?: (report: AccountsReport) => void;
}

export const accountsOptions = z.strictObject({
  ...listOptions,
  onReport: callback<(report: AccountsReport) => void>().optional(),
} satisfies FieldsOf<AccountsOptions>);

/** The options of `exportAccounts`. */
export interface ExportOptions extends ListOptions, OutputOptions {}

export const exportOptions = z.strictObject({ ...listOptions, ...outputOptions } satisfies FieldsOf<ExportOptions>);

/** A line of NDJSON. */
export const accountRow = z.object({
  pubkey: base58Key,
  lamports: decimal,
  owner: base58Key,
  executable: z.boolean(),
  rentEpoch: decimal,
  slot: decimal,
  dataLength: count,
  data: z.base64().optional(),
  parsed: z
    .object({ parsed: z.object({ info: z.unknown().optional(), type: z.string() }), program: z.string(), space: count })
    .nullable()
    .optional(),
  winner: z.boolean().optional(),
});

/** What `accounts --json` prints. The rows are in it unless they went to `--out`. */
export const accountsDocument = accountsReport.extend({ accounts: z.array(accountRow).optional() });

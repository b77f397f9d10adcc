import { z } from 'zod';
import { fromBase58 } from '../../binary/base58.js';
import { base58Key, callback, count, decimal, runOptions } from '../../schema/options.js';
import { FORMATS } from './formats/names.js';

/** Undefined unless the text is base58, or 0x and whole bytes in hexadecimal. */
export function patternBytes(pattern: string | Uint8Array): Uint8Array | undefined {
  if (typeof pattern !== 'string') return new Uint8Array(pattern);
  return /^0x([0-9a-f]{2})+$/i.test(pattern)
    ? new Uint8Array(Buffer.from(pattern.slice(2), 'hex'))
    : fromBase58(pattern);
}

const pattern = z
  .union([z.string(), z.custom<Uint8Array>((value) => value instanceof Uint8Array)])
  .refine((bytes) => patternBytes(bytes)?.length, 'expected bytes in base58, or 0x and pairs of hexadecimal digits');

const queryOptions = z.strictObject({
  ...runOptions,
  /** Only accounts with one of these owners. */
  owners: z.array(base58Key).optional(),
  /** Only these accounts, and those in the file `pubkeysFrom`. */
  pubkeys: z.array(base58Key).optional(),
  pubkeysFrom: z.string().min(1).optional(),
  /** Only accounts with this many bytes of data. */
  size: count.optional(),
  /** Only accounts whose data holds all of these. */
  memcmp: z.array(z.strictObject({ offset: count, bytes: pattern })).optional(),
  noData: z.boolean().optional(),
  /** Every stored record of the chosen accounts, each with `winner`. */
  allVersions: z.boolean().optional(),
  /** Check every hash before the first account is given out. */
  verify: z.boolean().optional(),
});
export type QueryOptions = z.infer<typeof queryOptions>;

export const accountsReport = z.object({
  ok: z.literal(true),
  slot: decimal,
  /** Whether the hashes were checked. */
  verified: z.boolean(),
  /** Of the rows that were given out. */
  count,
  /** The pubkeys that were asked for and are no live account. */
  notFound: z.array(base58Key),
  warnings: z.array(z.string()),
  /** The file or directory that was written. */
  out: z.string().optional(),
  /** For `test-validator`: the accounts that would stop it. */
  leftOut: z.object({ voteAccounts: count, stakeAccounts: count }).optional(),
});
export type AccountsReport = z.infer<typeof accountsReport>;

export const accountsOptions = queryOptions.extend({
  /** Called after the last account. */
  onReport: callback<(report: AccountsReport) => void>().optional(),
});
export type AccountsOptions = z.input<typeof accountsOptions>;

export const exportOptions = queryOptions.extend({
  /** A path, or a function that takes the bytes. They are borrowed until it returns, or its promise settles. */
  out: z.union([z.string().min(1), callback<(bytes: Uint8Array) => unknown>()], 'expected a path or a function'),
  format: z.enum(FORMATS).optional(),
  /** Replace the file `out`. */
  force: z.boolean().optional(),
  /** For `parquet`: write a directory of files, each of about `partSize` bytes. */
  parts: z.boolean().optional(),
  partSize: z.int().positive().optional(),
});
export type ExportOptions = z.input<typeof exportOptions>;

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
  winner: z.boolean().optional(),
});

/** What `accounts --json` prints. The rows are in it unless they went to `--out`. */
export const accountsDocument = accountsReport.extend({ accounts: z.array(accountRow).optional() });

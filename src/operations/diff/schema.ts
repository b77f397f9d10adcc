import { z } from 'zod';
import type { AccountChange, AccountCounts, AccountSide, FieldChange } from '../../compare/changes.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, callback, count, decimal, type FieldsOf, runOptions } from '../../schema/options.js';

/** The options of `diff`. */
export interface DiffOptions extends RunOptions {
  /** Checks every hash of both snapshots first. */
  verify?: boolean;
  /** How many fields, and how many accounts, the report lists. The default is 1,000. */
  max?: number;
  /** Is called, and awaited, for every field that differs, however many there are. */
  onField?: (change: FieldChange) => unknown;
  /** Is called, and awaited, for every account that differs, however many there are. */
  onAccount?: (change: AccountChange) => unknown;
}

export const diffOptions = z.strictObject({
  ...runOptions,
  verify: z.boolean().optional(),
  max: z.union([count, z.literal(Number.POSITIVE_INFINITY)]).optional(),
  onField: callback<(change: FieldChange) => unknown>().optional(),
  onAccount: callback<(change: AccountChange) => unknown>().optional(),
} satisfies FieldsOf<DiffOptions>);

/** The result of `diff`. */
export interface DiffReport {
  /** True if nothing differs. */
  ok: boolean;
  /** The totals of all differences, including those beyond `max`. */
  counts: AccountCounts & {
    /** How many fields of the manifest differ. */
    fields: number;
  };
  /** Oddities of either snapshot that do not stop the comparison. */
  warnings: string[];
  /** The paths of `fieldChanges`. */
  fields: string[];
  /** The fields of the manifest that differ. */
  fieldChanges: FieldChange[];
  /** The accounts that differ, in the order of their pubkeys' bytes. */
  accounts: AccountChange[];
}

const change = z.enum(['added', 'removed', 'changed']);
const leaf = z.union([z.string(), z.number(), z.boolean(), z.null()]);

const fieldChange = z.object({
  path: z.string(),
  change,
  a: leaf.optional(),
  b: leaf.optional(),
} satisfies FieldsOf<FieldChange>);

const accountSide = z.object({
  lamports: decimal,
  owner: base58Key,
  executable: z.boolean(),
  rentEpoch: decimal,
  slot: decimal,
  dataLength: count,
} satisfies FieldsOf<AccountSide>);

const accountChange = z.object({
  pubkey: base58Key,
  change,
  fields: z.array(z.enum(['lamports', 'owner', 'executable', 'rentEpoch', 'dataLength', 'data'])).optional(),
  ranges: z.array(z.object({ start: count, end: count })).optional(),
  a: accountSide.optional(),
  b: accountSide.optional(),
} satisfies FieldsOf<AccountChange>);

export const diffReport = z.object({
  ok: z.boolean(),
  counts: z.object({ fields: count, added: count, removed: count, changed: count, unchanged: count }),
  warnings: z.array(z.string()),
  fields: z.array(z.string()),
  fieldChanges: z.array(fieldChange),
  accounts: z.array(accountChange),
} satisfies FieldsOf<DiffReport>);

import { z } from 'zod';
import type { AccountChange, FieldChange } from '../../compare/changes.js';
import { base58Key, callback, count, decimal, runOptions } from '../../schema/options.js';

const change = z.enum(['added', 'removed', 'changed']);
const leaf = z.union([z.string(), z.number(), z.boolean(), z.null()]);

/** `a` and `b` are the values as `inspect --manifest` spells them. One that is absent, a list or a struct is left out. */
const fieldChange = z.object({ path: z.string(), change, a: leaf.optional(), b: leaf.optional() });

const accountSide = z.object({
  lamports: decimal,
  owner: base58Key,
  executable: z.boolean(),
  rentEpoch: decimal,
  slot: decimal,
  dataLength: count,
});

const accountChange = z.object({
  pubkey: base58Key,
  change,
  /** For a changed account. */
  fields: z.array(z.enum(['lamports', 'owner', 'executable', 'rentEpoch', 'dataLength', 'data'])).optional(),
  /** Where the data differs: from `start` up to, and without, `end`. */
  ranges: z.array(z.object({ start: count, end: count })).optional(),
  a: accountSide.optional(),
  b: accountSide.optional(),
});

export const diffOptions = z.strictObject({
  ...runOptions,
  /** Check every hash of both sides first. */
  verify: z.boolean().optional(),
  /** How many fields, and how many accounts, the report lists. Default: 1000. */
  max: z.union([count, z.literal(Number.POSITIVE_INFINITY)]).optional(),
  /** Called, and awaited, for every difference, however many there are. */
  onField: callback<(change: FieldChange) => unknown>().optional(),
  onAccount: callback<(change: AccountChange) => unknown>().optional(),
});
export type DiffOptions = z.input<typeof diffOptions>;

export const diffReport = z.object({
  /** There is no difference. */
  ok: z.boolean(),
  /** Of all the differences, listed or not. The last four count accounts. */
  counts: z.object({ fields: count, added: count, removed: count, changed: count, unchanged: count }),
  warnings: z.array(z.string()),
  /** The paths of `fieldChanges`. */
  fields: z.array(z.string()),
  fieldChanges: z.array(fieldChange),
  /** In the order of their pubkeys' bytes. */
  accounts: z.array(accountChange),
});
export type DiffReport = z.infer<typeof diffReport>;

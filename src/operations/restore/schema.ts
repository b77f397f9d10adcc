import { z } from 'zod';
import {
  type MismatchOptions,
  type MismatchReport,
  mismatchOptions,
  mismatchReport,
} from '../../checks/allow-mismatch.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, count, decimal, type FieldsOf, runOptions } from '../../schema/options.js';

/** The options of `restore`. */
export interface RestoreOptions extends RunOptions, MismatchOptions {
  /** A new or empty directory, or a store to update with an incremental. */
  out: string;
  /** Also indexes token accounts by wallet and by mint, which speeds up `serve`. Updates of the store keep them. */
  tokenIndexes?: boolean;
}

export const restoreOptions = z.strictObject({
  ...runOptions,
  ...mismatchOptions,
  out: z.string().min(1),
  tokenIndexes: z.boolean().optional(),
} satisfies FieldsOf<RestoreOptions>);

/** The result of `restore`. It describes the store as it is afterwards. */
export interface RestoreReport extends MismatchReport {
  /** Always true, because `restore` throws if it fails. */
  ok: true;
  /** What was done: a store was `created`, was `advanced` by an incremental, or had it already and is `unchanged`. */
  action: 'created' | 'advanced' | 'unchanged';
  /** The store's directory. */
  out: string;
  /** The slot of the store's state, as a decimal string. */
  slot: string;
  /** The slot on which later incrementals must build, as a decimal string. */
  baseSlot: string;
  /** The bank hash that the manifest states, in base58. It vouches for the accounts only if `verified` is true. */
  bankHash: string;
  /** False if the store was written with `allowMismatch` from accounts that do not give the manifest's hashes. */
  verified: boolean;
  /** How many accounts exist at the slot. */
  liveAccounts: number;
  /** Whether the store indexes token accounts by wallet and by mint. */
  tokenIndexes: boolean;
  /** Oddities that did not stop the work. */
  warnings: string[];
}

export const restoreReport = z.object({
  ok: z.literal(true),
  action: z.enum(['created', 'advanced', 'unchanged']),
  out: z.string(),
  slot: decimal,
  baseSlot: decimal,
  bankHash: base58Key,
  verified: z.boolean(),
  ...mismatchReport,
  liveAccounts: count,
  tokenIndexes: z.boolean(),
  warnings: z.array(z.string()),
} satisfies FieldsOf<RestoreReport>);

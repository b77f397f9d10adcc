import { z } from 'zod';
import { errorJson } from '../failure-schema.js';
import { base58Key, count, decimal, runOptions } from '../options.js';

export const verifyOptions = z.strictObject({
  ...runOptions,
  /** The path of a `genesis.bin` or `genesis.tar.bz2` to hold the bank against. */
  genesis: z.string().optional(),
  /** The snapshot hash and the bank hash, in base58, from a source that you trust. */
  expectHash: base58Key.optional(),
  expectBankHash: base58Key.optional(),
  /** A release such as `1.18`, or `firedancer`: would it load this? */
  for: z.string().optional(),
});
export type VerifyOptions = z.input<typeof verifyOptions>;

const check = z.object({ name: z.string(), status: z.enum(['pass', 'fail', 'skipped']), detail: z.string() });
export type Check = z.infer<typeof check>;

const loadability = z.object({
  release: z.string(),
  loads: z.boolean(),
  /** False if the rules come from reading that release's source, and not from running its loader. */
  proved: z.boolean(),
  obstacles: z.array(z.object({ name: z.string(), detail: z.string() })),
  /** The command that removes the obstacles. */
  remedy: z.string().optional(),
});
export type Loadability = z.infer<typeof loadability>;

export const verifyReport = z.object({
  /** No check failed. */
  ok: z.boolean(),
  version: z.string(),
  slot: decimal,
  epoch: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  capitalization: decimal,
  liveAccounts: count,
  liveDataBytes: count,
  checks: z.array(check),
  /** What could have been changed without any hash showing it. */
  uncovered: z.array(z.string()),
  warnings: z.array(z.string()),
  for: loadability.optional(),
  /** The first check that failed. */
  error: errorJson.optional(),
});
export type VerifyReport = z.infer<typeof verifyReport>;

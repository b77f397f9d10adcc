import { z } from 'zod';
import { base58Key, count, decimal } from '../schema/options.js';

export const change = z.object({
  kind: z.enum(['altered', 'lost', 'invented']),
  /** The step of the plan that made it. */
  step: z.string(),
  detail: z.string(),
});
export type Change = z.infer<typeof change>;

/** What a new snapshot is, as `verify` will report it. */
export const writtenSnapshot = {
  slot: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  capitalization: decimal,
  liveAccounts: count,
  liveDataBytes: count,
  changes: z.array(change),
  warnings: z.array(z.string()),
};

/** A keeps the bank hash and every account, B only the bank hash, C only the accounts, and D neither. */
export type Grade = 'A' | 'B' | 'C' | 'D';

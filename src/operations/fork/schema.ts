import { z } from 'zod';
import { LONGEST_EPOCH } from '../../bank/epochs.js';
import { editOptions } from '../../rewrite/edit-options.js';
import { writtenSnapshot } from '../../rewrite/report.js';
import { base58Key, runOptions } from '../../schema/options.js';

/** With 32, the test validator stalled at an epoch boundary after a restart. */
const SHORTEST_EPOCH = 64;

export const forkOptions = z.strictObject({
  ...runOptions,
  ...editOptions,
  /** A new or empty directory. */
  out: z.string().min(1),
  /** Wallets that each get 1,000 SOL more. */
  fund: z.array(base58Key).optional(),
  slotsPerEpoch: z.int().min(SHORTEST_EPOCH).max(LONGEST_EPOCH).optional(),
  /** The genesis file of a fresh test ledger, to take today's programs and features from. */
  programsFrom: z.string().optional(),
});
export type ForkOptions = z.input<typeof forkOptions>;

export const forkReport = z.object({
  ok: z.literal(true),
  /** The archive, the genesis file and the keypairs. */
  files: z.array(z.string()),
  /** What to run next. */
  command: z.string(),
  identity: base58Key,
  voteAccount: base58Key,
  stakeAccount: base58Key,
  faucet: base58Key,
  ...writtenSnapshot,
});
export type ForkReport = z.infer<typeof forkReport>;

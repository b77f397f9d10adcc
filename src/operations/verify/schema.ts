import { z } from 'zod';
import type { Check } from '../../checks/check.js';
import type { Authenticated } from '../../checks/trust.js';
import type { ErrorJson } from '../../errors.js';
import type { Pubkey } from '../../records/layout.js';
import type { Loadability } from '../../rewrite/compatibility.js';
import type { RunOptions } from '../../runtime/context.js';
import { errorJson } from '../../schema/failure.js';
import { base58Key, count, decimal, type FieldsOf, keyOption, runOptions } from '../../schema/options.js';

/** The options of `verify`. */
export interface VerifyOptions extends RunOptions {
  /** The path or URL of a genesis file to compare the bank with. The default is the ledger's own, if there is one. */
  genesis?: string;
  /** The snapshot hash, from a source that you trust. It is the hash in the archive's file name. */
  expectHash?: Pubkey;
  /** For a pair, the snapshot hash of the full archive. An incremental's hash from Solana 1.16 to Agave 2.3 does not cover that archive. */
  expectBaseHash?: Pubkey;
  /** The bank hash, from a source that you trust. Without the lattice hash in it, it covers only the accounts of its own slot. */
  expectBankHash?: Pubkey;
  /** A release such as `1.18`, or `firedancer`. The report then says whether it would load the snapshot. */
  for?: string;
}

export const verifyOptions = z.strictObject({
  ...runOptions,
  genesis: z.string().optional(),
  expectHash: keyOption.optional(),
  expectBaseHash: keyOption.optional(),
  expectBankHash: keyOption.optional(),
  for: z.string().optional(),
} satisfies FieldsOf<VerifyOptions>);

/** What `verify` reports, whether or not the snapshot passes. */
interface VerifyFindings {
  /** The text of the archive's `version` entry. */
  version: string;
  /** The snapshot's slot, as a decimal string. */
  slot: string;
  /** The epoch of that slot, as a decimal string. */
  epoch: string;
  /** The bank hash that the manifest states, in base58. */
  bankHash: string;
  /** The hash that belongs in the archive's file name, in base58. */
  snapshotHash: string;
  /** The total of lamports that the bank states, as a decimal string. */
  capitalization: string;
  /** How many accounts exist at the snapshot's slot. */
  liveAccounts: number;
  /** The size of those accounts' data. */
  liveDataBytes: number;
  /** Every check with its result, including those that were skipped. */
  checks: Check[];
  /**
   * Which accounts the trusted hashes in the options vouch for: `all`, only those in the `incremental` archive, or only
   * those written in the snapshot's `slot`. It is `none` if no hash was given, or if any check failed.
   */
  authenticated: Authenticated;
  /** The parts of the snapshot that could have been changed without any hash showing it. */
  uncovered: string[];
  /** Oddities that do not make the snapshot wrong. */
  warnings: string[];
  /** Whether the release in the option `for` would load the snapshot. */
  for?: Loadability;
}

/** The result of `verify`. Testing `ok` tells TypeScript whether there is an `error`. */
export type VerifyReport = VerifyFindings &
  (
    | {
        /** True if no check failed. */
        ok: true;
        /** There is no error when every check passed. */
        error?: undefined;
      }
    | {
        /** True if no check failed. */
        ok: false;
        /** The first check that failed. */
        error: ErrorJson;
      }
  );

const check = z.object({
  name: z.string(),
  status: z.enum(['pass', 'fail', 'skipped']),
  detail: z.string(),
  demandedBy: z.string().optional(),
  applies: z.literal(false).optional(),
} satisfies FieldsOf<Check>);

const loadability = z.object({
  release: z.string(),
  loads: z.boolean(),
  proved: z.boolean(),
  obstacles: z.array(z.object({ name: z.string(), detail: z.string() })),
  remedy: z.string().optional(),
} satisfies FieldsOf<Loadability>);

export const verifyReport = z.object({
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
  authenticated: z.enum(['all', 'incremental', 'slot', 'none']),
  uncovered: z.array(z.string()),
  warnings: z.array(z.string()),
  for: loadability.optional(),
  error: errorJson.optional(),
} satisfies FieldsOf<VerifyReport>);

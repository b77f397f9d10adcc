import { z } from 'zod';
import { type MismatchReport, mismatchReport } from '../checks/allow-mismatch.js';
import { base58Key, count, decimal, type FieldsOf } from '../schema/options.js';

/** One way in which a new snapshot differs from its input. */
export interface Change {
  /** Whether something was given another value, left out, or made up. */
  kind: 'altered' | 'lost' | 'invented';
  /** The name of the step that made the change. MIGRATIONS.md lists the steps. */
  step: string;
  /** The change, in words. */
  detail: string;
}

export const change = z.object({
  kind: z.enum(['altered', 'lost', 'invented']),
  step: z.string(),
  detail: z.string(),
} satisfies FieldsOf<Change>);

/** What a new snapshot is. `verify` reports the same figures for it. */
export interface WrittenSnapshot extends MismatchReport {
  /** The snapshot's slot, as a decimal string. */
  slot: string;
  /** The new snapshot's bank hash, in base58. */
  bankHash: string;
  /** The hash in the new archive's file name, in base58. */
  snapshotHash: string;
  /** The total of lamports that the new bank states, as a decimal string. */
  capitalization: string;
  /** How many accounts the new snapshot holds. */
  liveAccounts: number;
  /** The size of those accounts' data. */
  liveDataBytes: number;
  /** Everything that was altered, lost or invented. */
  changes: Change[];
  /** What a user of the new snapshot should know. */
  warnings: string[];
}

export const writtenSnapshot = {
  slot: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  capitalization: decimal,
  liveAccounts: count,
  liveDataBytes: count,
  changes: z.array(change),
  warnings: z.array(z.string()),
  ...mismatchReport,
} satisfies FieldsOf<WrittenSnapshot>;

/** A keeps the bank hash and every account, B only the bank hash, C only the accounts, and D neither. */
export type Grade = 'A' | 'B' | 'C' | 'D';

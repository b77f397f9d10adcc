import { z } from 'zod';
import { LONGEST_EPOCH } from '../../bank/epochs.js';
import { type MismatchOptions, mismatchOptions } from '../../checks/allow-mismatch.js';
import type { Pubkey } from '../../records/layout.js';
import { type EditOptions, editOptions } from '../../rewrite/edit-options.js';
import { type WrittenSnapshot, writtenSnapshot } from '../../rewrite/report.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, type FieldsOf, keyOption, runOptions } from '../../schema/options.js';

/** With epochs of 32 slots, the test validator stalled at an epoch boundary after a restart. */
const SHORTEST_EPOCH = 64;

/** A compiled program that `fork` deploys. */
export interface ForkProgram {
  /** The program's address. An account that the snapshot has there is replaced. */
  address: Pubkey;
  /** The path of the `.so` file, as `cargo build-sbf` or `solana program dump` writes it. */
  file: string;
}

/** The options of `fork`. */
export interface ForkOptions extends RunOptions, EditOptions, MismatchOptions {
  /** The ledger directory to write. It must be new or empty. */
  out: string;
  /** Wallets that each get 1,000 SOL on top of their balance. */
  fund?: readonly Pubkey[];
  /** Programs to deploy with the upgradeable loader. */
  programs?: readonly ForkProgram[];
  /** A new length for epochs, 64 slots or more. The number of the current epoch changes with it. */
  slotsPerEpoch?: number;
  /** The path of a fresh test ledger or its genesis file, from which missing programs and features are copied. */
  programsFrom?: string;
}

const forkProgram = z.strictObject({ address: keyOption, file: z.string().min(1) } satisfies FieldsOf<ForkProgram>);

export const forkOptions = z.strictObject({
  ...runOptions,
  ...editOptions,
  ...mismatchOptions,
  out: z.string().min(1),
  fund: z.array(keyOption).readonly().optional(),
  programs: z.array(forkProgram).readonly().optional(),
  slotsPerEpoch: z.int().min(SHORTEST_EPOCH).max(LONGEST_EPOCH).optional(),
  programsFrom: z.string().optional(),
} satisfies FieldsOf<ForkOptions>);

/** The result of `fork`. */
export interface ForkReport extends WrittenSnapshot {
  /** This is always true, because a failure throws. */
  ok: true;
  /** The paths of the archive, the genesis file and the keypairs. */
  files: string[];
  /** The shell command that starts the validator on the ledger. */
  command: string;
  /** The new validator's identity, in base58. */
  identity: string;
  /** The address of the validator's vote account. */
  voteAccount: string;
  /** The address of the stake account that makes the validator the leader. */
  stakeAccount: string;
  /** The address of the account that pays for airdrops. */
  faucet: string;
}

export const forkReport = z.object({
  ok: z.literal(true),
  files: z.array(z.string()),
  command: z.string(),
  identity: base58Key,
  voteAccount: base58Key,
  stakeAccount: base58Key,
  faucet: base58Key,
  ...writtenSnapshot,
} satisfies FieldsOf<ForkReport>);

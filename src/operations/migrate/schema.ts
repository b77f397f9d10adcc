import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { U64_MAX } from '../../binary/bytes.js';
import { base58Key, count, decimal, runOptions } from '../options.js';

const u64 = z.bigint().min(0n).max(U64_MAX);
const key = z.instanceof(Uint8Array).refine((bytes) => bytes.length === 32, 'expected 32 bytes');

/** Validators take no larger one. */
export const LARGEST_ACCOUNT = 10 * 2 ** 20;

const account = z.object({
  pubkey: key as z.ZodType<Uint8Array, Uint8Array>,
  lamports: u64.min(1n),
  owner: key as z.ZodType<Uint8Array, Uint8Array>,
  executable: z.boolean(),
  rentEpoch: u64,
  data: z.instanceof(Uint8Array).refine((data) => data.length <= LARGEST_ACCOUNT, 'more than 10 MiB') as z.ZodType<
    Uint8Array,
    Uint8Array
  >,
});

/** Shared by `migrate` and `fork`. */
export const editOptions = {
  /** Keep only the accounts of these owners and with these pubkeys, with what a bank and the kept programs need. */
  owners: z.array(base58Key).optional(),
  pubkeys: z.array(base58Key).optional(),
  /** Pubkeys of accounts to remove. */
  remove: z.array(base58Key).optional(),
  /** Accounts to add or replace: each an account, or the path of a `solana account --output json` file or a folder of them. */
  add: z.array(z.union([z.string(), account])).optional(),
};
export type EditOptions = z.output<z.ZodObject<typeof editOptions>>;

export const migrateOptions = z.strictObject({
  ...runOptions,
  ...editOptions,
  /** The directory to write to. Not needed for a dry run. */
  out: z.string().min(1).optional(),
  /** A registered version. Default: the snapshot's own, or the one that the release in `for` reads. */
  to: z.string().optional(),
  /** A release such as `1.18` that must load the result. */
  for: z.string().optional(),
  /** Allows a new bank hash, and changes to accounts. */
  rehash: z.boolean().optional(),
  /** Rewrites vote accounts in the layout that the release needs to keep running. Needs `rehash`. */
  convertVotes: z.boolean().optional(),
  compact: z.boolean().optional(),
  keepIncremental: z.boolean().optional(),
  compression: z.enum(COMPRESSIONS).optional(),
  level: z.int().optional(),
  /** False leaves out the checksums of hot files. */
  checksum: z.boolean().optional(),
  /** The ledger's genesis file. Default: the one beside the archive. */
  genesis: z.string().optional(),
  /** Also writes a genesis file, made from the bank, for a ledger whose own is lost. */
  newGenesis: z.boolean().optional(),
  force: z.boolean().optional(),
  dryRun: z.boolean().optional(),
});
export type MigrateOptions = z.input<typeof migrateOptions>;
export type Request = z.output<typeof migrateOptions>;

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

export const migrateReport = z.object({
  ok: z.literal(true),
  /** The paths written: the full archive, an incremental if one is kept, a genesis file if there is a new one. */
  files: z.array(z.string()),
  /** In a dry run, where `files` is empty: the names that they would have. */
  planned: z.array(z.string()).optional(),
  version: z.string(),
  /** A keeps the bank hash and every account, B the bank hash, C every account, D neither. */
  grade: z.enum(['A', 'B', 'C', 'D']),
  /** `proved` is false if the recipe comes from reading the release's source, and not from running its loader. */
  for: z.object({ release: z.string(), proved: z.boolean() }).optional(),
  ...writtenSnapshot,
});
export type MigrateReport = z.infer<typeof migrateReport>;

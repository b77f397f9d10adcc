import { z } from 'zod';
import { COMPRESSIONS, type Compression } from '../../archive/names.js';
import type { RunOptions } from '../../runtime/context.js';
import { base58Key, count, decimal, type FieldsOf, runOptions } from '../../schema/options.js';
import { type Stats, stats } from './stats-schema.js';

export type { Stats } from './stats-schema.js';

/** The options of `inspect`. */
export interface InspectOptions extends RunOptions {
  /** Also reads the accounts, and counts them. */
  stats?: boolean;
  /** How many owners each list of the statistics has. The default is 10. */
  top?: number;
  /** The path or URL of the ledger's genesis file. The default is the one in the ledger directory or beside the archive. */
  genesis?: string;
}

export const inspectOptions = z.strictObject({
  ...runOptions,
  stats: z.boolean().optional(),
  top: z.int().min(1).max(100_000).optional(),
  genesis: z.string().optional(),
} satisfies FieldsOf<InspectOptions>);

/** One archive of a snapshot. */
export interface ArchiveSummary {
  /** The archive's path or URL. */
  file: string;
  /** Often only the file name tells a full archive from an incremental, so a renamed one may be `unknown`. */
  kind: 'full' | 'incremental' | 'unknown';
  /** The archive's slot, as a decimal string. */
  slot: string;
  /** The slot of the full archive that an incremental builds on, as a decimal string. */
  baseSlot?: string;
  /** The compression, as the content shows it. An unpacked archive and a store are a `directory`. */
  compression: Compression | 'directory';
  /** The archive's size in bytes. It is missing for a pipe. */
  size?: number;
  /** The manifest's size in bytes. */
  manifestSize: number;
  /** How many storages the manifest lists. It is missing if the manifest has no list, as from Agave 4.4. */
  storages?: number;
  /** The total of the storages' listed lengths. */
  storageBytes?: number;
}

const archiveSummary = z.object({
  file: z.string(),
  kind: z.enum(['full', 'incremental', 'unknown']),
  slot: decimal,
  baseSlot: decimal.optional(),
  compression: z.enum([...COMPRESSIONS, 'directory']),
  size: count.optional(),
  manifestSize: count,
  storages: count.optional(),
  storageBytes: count.optional(),
} satisfies FieldsOf<ArchiveSummary>);

/** The result of `inspect`. It repeats what the manifest states, none of which has been checked. */
export interface InspectReport {
  /** This is always true, because a failure throws. */
  ok: true;
  /** The text of the archive's `version` entry. */
  version: string;
  /** The releases that could have written the manifest. No field names one, so this is a guess from the content. */
  likelyRelease: string;
  /** The public cluster whose genesis hash this is or, without a genesis file, whose creation time. */
  cluster: 'mainnet' | 'testnet' | 'devnet' | 'unknown';
  /** When the cluster was created, in seconds since 1970, as a decimal string. */
  genesisCreationTime: string;
  /** The SHA-256 of the genesis file, in base58. It is missing if no genesis file was given or found. */
  genesisHash?: string;
  /** The shred version that follows from the genesis hash and the hard forks. It needs a genesis file too. */
  shredVersion?: number;
  /** The slots at which the cluster was restarted with a hard fork. */
  hardForks: {
    /** The slot, as a decimal string. */
    slot: string;
    /** How many hard forks were made at that slot, as a decimal string. */
    count: string;
  }[];
  /** The snapshot's slot, as a decimal string. */
  slot: string;
  /** The epoch of that slot, as a decimal string. */
  epoch: string;
  /** How many blocks came before this one, as a decimal string. */
  blockHeight: string;
  /** The bank hash, in base58. */
  bankHash: string;
  /** The hash that belongs in the archive's file name, in base58. */
  snapshotHash: string;
  /** The total of all lamports, as a decimal string. */
  capitalization: string;
  /** Which hashes of the accounts the manifest holds. */
  hashScheme: 'merkle' | 'lattice' | 'merkle+lattice';
  /** How many vote accounts the bank's stakes cache holds. */
  voteAccounts: number;
  /** How many delegations the bank's stakes cache holds. */
  stakeDelegations: number;
  /** The optional fields with which the manifest ends, in their order. */
  tailFields: string[];
  /** How many bytes follow the last field that snapcodec knows. */
  unknownTailBytes: number;
  /** The full archive, then the incremental if there is one. */
  archives: ArchiveSummary[];
  /** What was passed over while the input was opened, such as another ledger's genesis file. */
  warnings: string[];
  /** The statistics of the accounts, if the option `stats` asked for them. */
  stats?: Stats;
}

export const inspectReport = z.object({
  ok: z.literal(true),
  version: z.string(),
  likelyRelease: z.string(),
  cluster: z.enum(['mainnet', 'testnet', 'devnet', 'unknown']),
  genesisCreationTime: z.string().regex(/^-?\d+$/),
  genesisHash: base58Key.optional(),
  shredVersion: count.optional(),
  hardForks: z.array(z.object({ slot: decimal, count: decimal })),
  slot: decimal,
  epoch: decimal,
  blockHeight: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  capitalization: decimal,
  hashScheme: z.enum(['merkle', 'lattice', 'merkle+lattice']),
  voteAccounts: count,
  stakeDelegations: count,
  tailFields: z.array(z.string()),
  unknownTailBytes: count,
  archives: z.array(archiveSummary),
  warnings: z.array(z.string()),
  stats: stats.optional(),
} satisfies FieldsOf<InspectReport>);

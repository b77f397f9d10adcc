import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { base58Key, count, decimal, runOptions } from '../../schema/options.js';

export const inspectOptions = z.strictObject({
  ...runOptions,
  /** Also read the accounts, and count them. */
  stats: z.boolean().optional(),
  /** How many owners each list of the stats has. Default: 10. */
  top: z.int().min(1).max(100_000).optional(),
});
export type InspectOptions = z.input<typeof inspectOptions>;

const archiveSummary = z.object({
  file: z.string(),
  /** From 3.0 only the file name tells the two apart, so a renamed archive is `unknown`. */
  kind: z.enum(['full', 'incremental', 'unknown']),
  slot: decimal,
  baseSlot: decimal.optional(),
  compression: z.enum([...COMPRESSIONS, 'directory']),
  /** Missing for a pipe. */
  size: count.optional(),
  manifestSize: count,
  /** As the manifest lists them. Missing where it lists none, as from 4.4. */
  storages: count.optional(),
  storageBytes: count.optional(),
});
export type ArchiveSummary = z.infer<typeof archiveSummary>;

const owners = z.array(z.object({ owner: base58Key, accounts: count, dataBytes: count, lamports: decimal }));
const records = z.object({ count, bytes: count });

const stats = z.object({
  liveAccounts: count,
  liveDataBytes: count,
  lamports: decimal,
  /** How many different ones there are. */
  owners: count,
  largestOwners: z.object({ byAccounts: owners, byDataBytes: owners, byLamports: owners }),
  /** Both bounds are included. */
  dataSizes: z.array(z.object({ from: count, to: count, accounts: count, dataBytes: count })),
  /** Every stored record is one of these. Bytes are with headers, as in an AppendVec. */
  records: z.object({ live: records, superseded: records, tombstones: records }),
  compactSavesBytes: count,
  warnings: z.array(z.string()),
});
export type Stats = z.infer<typeof stats>;

/** What the manifest states. None of it has been checked. */
export const inspectReport = z.object({
  ok: z.literal(true),
  version: z.string(),
  likelyRelease: z.string(),
  slot: decimal,
  epoch: decimal,
  blockHeight: decimal,
  bankHash: base58Key,
  snapshotHash: base58Key,
  capitalization: decimal,
  hashScheme: z.enum(['merkle', 'lattice', 'merkle+lattice']),
  voteAccounts: count,
  stakeDelegations: count,
  /** The optional fields with which the manifest ends, and how many bytes follow that this release does not know. */
  tailFields: z.array(z.string()),
  unknownTailBytes: count,
  archives: z.array(archiveSummary),
  stats: stats.optional(),
});
export type InspectReport = z.infer<typeof inspectReport>;

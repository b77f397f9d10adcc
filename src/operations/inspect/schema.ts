import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { base58Key, count, decimal, runOptions } from '../options.js';

export const inspectOptions = z.strictObject({ ...runOptions });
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
});
export type InspectReport = z.infer<typeof inspectReport>;

import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { editOptions } from '../../rewrite/edit-options.js';
import { writtenSnapshot } from '../../rewrite/report.js';
import { runOptions } from '../../schema/options.js';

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

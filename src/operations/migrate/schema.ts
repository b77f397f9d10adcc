import { z } from 'zod';
import { COMPRESSIONS, type Compression } from '../../archive/names.js';
import { type MismatchOptions, mismatchOptions } from '../../checks/allow-mismatch.js';
import { type EditOptions, editOptions } from '../../rewrite/edit-options.js';
import { type Grade, type WrittenSnapshot, writtenSnapshot } from '../../rewrite/report.js';
import type { RunOptions } from '../../runtime/context.js';
import { type FieldsOf, runOptions } from '../../schema/options.js';

/** The options of `migrate`. Editing accounts and `allowMismatch` both need `rehash`. */
export interface MigrateOptions extends RunOptions, EditOptions, MismatchOptions {
  /** The directory to write to. It is created if it is missing. A dry run does not need it. */
  out?: string;
  /** The version to write, such as `1.2.0`. The default is the snapshot's own, or the one that the release in `for` reads. */
  to?: string;
  /** A release such as `1.18`, or `firedancer`, that must load the result. */
  for?: string;
  /** Allows a new bank hash, and changes to accounts. The result is then a fork of the cluster. */
  rehash?: boolean;
  /** Rewrites vote accounts in the layout that the release in `for` needs to keep running. It needs `rehash`. */
  convertVotes?: boolean;
  /** Drops superseded records and tombstones, and packs small storages together. */
  compact?: boolean;
  /** Writes a pair as a full and an incremental archive, and not as one merged archive. */
  keepIncremental?: boolean;
  /** The default is zstd, or the best compression that the release in `for` reads. */
  compression?: Compression;
  /** The level of compression. Its range depends on `compression`. */
  level?: number;
  /** False leaves the checksums out of hot files. */
  checksum?: boolean;
  /** The path or URL of the ledger's genesis file. The default is the one in the ledger directory or beside the archive. */
  genesis?: string;
  /** Also writes a genesis file made from the bank, for a ledger whose own is lost. */
  newGenesis?: boolean;
  /** Replaces files of the same name in `out`. An input is never replaced. */
  force?: boolean;
  /** Verifies the input and reports what would change, but writes nothing. */
  dryRun?: boolean;
}

export const migrateOptions = z.strictObject({
  ...runOptions,
  ...editOptions,
  ...mismatchOptions,
  out: z.string().min(1).optional(),
  to: z.string().optional(),
  for: z.string().optional(),
  rehash: z.boolean().optional(),
  convertVotes: z.boolean().optional(),
  compact: z.boolean().optional(),
  keepIncremental: z.boolean().optional(),
  compression: z.enum(COMPRESSIONS).optional(),
  level: z.int().optional(),
  checksum: z.boolean().optional(),
  genesis: z.string().optional(),
  newGenesis: z.boolean().optional(),
  force: z.boolean().optional(),
  dryRun: z.boolean().optional(),
} satisfies FieldsOf<MigrateOptions>);
export type Request = z.output<typeof migrateOptions>;

/** The result of `migrate`. */
export interface MigrateReport extends WrittenSnapshot {
  /** This is always true, because a failure throws. */
  ok: true;
  /** The paths written: the full archive, then the incremental if one is kept, then the genesis file if it is new. */
  files: string[];
  /** The names that the files would have. Only a dry run has it, and `files` is then empty. */
  planned?: string[];
  /** The version of the new archives. */
  version: string;
  /** A keeps the bank hash and every account, B only the bank hash, C only the accounts, and D neither. */
  grade: Grade;
  /** The release that the snapshot was written for, if one was named. */
  for?: {
    /** The release, such as `1.18`. */
    release: string;
    /** False if the rules come from reading that release's source, and not from running its loader. */
    proved: boolean;
  };
}

export const migrateReport = z.object({
  ok: z.literal(true),
  files: z.array(z.string()),
  planned: z.array(z.string()).optional(),
  version: z.string(),
  grade: z.enum(['A', 'B', 'C', 'D']),
  for: z.object({ release: z.string(), proved: z.boolean() }).optional(),
  ...writtenSnapshot,
} satisfies FieldsOf<MigrateReport>);

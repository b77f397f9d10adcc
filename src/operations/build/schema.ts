import { z } from 'zod';
import { COMPRESSIONS, type Compression } from '../../archive/names.js';
import { type ExpectedState, expectedState } from '../../builder/expected.js';
import type { Pubkey } from '../../records/layout.js';
import { type AccountInput, accountOption, keyBytesOption } from '../../rewrite/account-option.js';
import type { RunOptions } from '../../runtime/context.js';
import { type FieldsOf, runOptions } from '../../schema/options.js';

/** What happens between the full and the incremental archive. */
interface IncrementalChanges {
  /** The accounts to add or replace. */
  accounts?: readonly AccountInput[];
  /** The addresses of the accounts to delete. */
  remove?: readonly Pubkey[];
}

/** The options of `buildSnapshot`. */
export interface BuildOptions extends RunOptions {
  /** The directory to write into. It must be new or empty. */
  out: string;
  /** The accounts of the full archive. The few that a bank needs in order to run are added to them. */
  accounts: readonly AccountInput[];
  /** The release that is to load the snapshot, such as `1.18`. Default: the one that `fork` writes for. */
  for?: string;
  /** The version of the archives. Default: the one that the release writes. */
  version?: string;
  /** The compression of the archives. Default: zstd, or bzip2 where the release reads nothing else. */
  compression?: Compression;
  /** With this, an incremental archive is written as well. */
  incremental?: IncrementalChanges;
}

const incrementalChanges = z.strictObject({
  accounts: z.array(accountOption).readonly().default([]),
  remove: z.array(keyBytesOption).readonly().default([]),
} satisfies FieldsOf<IncrementalChanges>);

export const buildOptions = z.strictObject({
  ...runOptions,
  out: z.string().min(1),
  accounts: z.array(accountOption).readonly(),
  for: z.string().optional(),
  version: z.string().optional(),
  compression: z.enum(COMPRESSIONS).optional(),
  incremental: incrementalChanges.optional(),
} satisfies FieldsOf<BuildOptions>);

/** The result of `buildSnapshot`. With an incremental archive, the figures are those of the pair. */
export interface BuildReport extends ExpectedState {
  /** Always true, because a failure throws. */
  ok: true;
  /** The path of the full archive and, if there is one, that of the incremental archive. */
  files: string[];
  /** The path of the genesis file. */
  genesis: string;
}

export const buildReport = z.object({
  ok: z.literal(true),
  files: z.array(z.string()),
  genesis: z.string(),
  ...expectedState.shape,
} satisfies FieldsOf<BuildReport>);

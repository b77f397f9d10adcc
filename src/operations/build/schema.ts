import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { LARGEST_ACCOUNT } from '../../bank/units.js';
import { keyFromBase58 } from '../../binary/base58.js';
import { U64_MAX } from '../../binary/bytes.js';
import { expectedState } from '../../builder/expected.js';
import { base58Key, runOptions } from '../../schema/options.js';

const bytes = z.instanceof(Uint8Array) as z.ZodType<Uint8Array, Uint8Array>;
const u64 = z.bigint().min(0n).max(U64_MAX);
const key = z.union(
  [base58Key.transform((text) => keyFromBase58(text) as Uint8Array), bytes.refine(({ length }) => length === 32)],
  'expected 32 bytes, or their base58',
);

/** Not strict, so that what `accounts` yields can be passed on. */
const account = z.object({
  pubkey: key,
  lamports: u64.min(1n),
  /** Default: the System Program. */
  owner: key.default(() => new Uint8Array(32)),
  executable: z.boolean().default(false),
  rentEpoch: u64.default(0n),
  data: bytes.refine(({ length }) => length <= LARGEST_ACCOUNT, 'more than 10 MiB').default(() => new Uint8Array(0)),
});

export const buildOptions = z.strictObject({
  ...runOptions,
  /** A new or empty directory. */
  out: z.string().min(1),
  accounts: z.array(account),
  /** The release whose dialect is written. Default: the newest. */
  for: z.string().optional(),
  /** Default for both: what that release reads. */
  version: z.string().optional(),
  compression: z.enum(COMPRESSIONS).optional(),
  /** Also writes an incremental archive, which adds or replaces `accounts` and deletes `remove`. */
  incremental: z.strictObject({ accounts: z.array(account).default([]), remove: z.array(key).default([]) }).optional(),
});
export type BuildOptions = z.input<typeof buildOptions>;

export const buildReport = z.object({
  ok: z.literal(true),
  /** The paths of the full archive and, if there is one, the incremental. */
  files: z.array(z.string()),
  genesis: z.string(),
  ...expectedState.shape,
});
export type BuildReport = z.infer<typeof buildReport>;

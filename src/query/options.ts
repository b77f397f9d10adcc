import { z } from 'zod';
import { fromBase58 } from '../binary/base58.js';
import type { Pubkey } from '../records/layout.js';
import type { RunOptions } from '../runtime/context.js';
import { count, decimal, type FieldsOf, keyOption, runOptions } from '../schema/options.js';

/** The options of every operation that reads accounts. */
export interface ReadOptions extends RunOptions {
  /** Run every check of `verify` before the first row is given out. */
  verify?: boolean;
}

export const readOptions = { ...runOptions, verify: z.boolean().optional() } satisfies FieldsOf<ReadOptions>;

/** Bytes that an account's data must hold at some offset. */
export interface Memcmp {
  /** Where the bytes start in the data. */
  offset: number;
  /** The bytes themselves, their base58, or `0x` and hexadecimal digits. */
  bytes: string | Uint8Array;
}

/** Which accounts to read. An account must pass every filter that is given. */
export interface QueryOptions extends ReadOptions {
  /** Keep only accounts that one of these programs owns. */
  owners?: readonly Pubkey[];
  /** Keep only the accounts at these addresses, and those in the file `pubkeysFrom`. */
  pubkeys?: readonly Pubkey[];
  /** The path of a text, CSV or JSON file of addresses, or `-` for standard input. */
  pubkeysFrom?: string;
  /** Keep only these mints and their token accounts, of SPL Token or Token-2022. */
  mints?: readonly Pubkey[];
  /** Keep only accounts with exactly this many bytes of data. */
  size?: number;
  /** Keep only accounts whose data holds all of these. */
  memcmp?: readonly Memcmp[];
  /** Give every stored record of the chosen accounts, each with `winner`, which is true for the latest. */
  allVersions?: boolean;
}

/** The result is undefined unless the text is base58, or 0x and whole bytes in hexadecimal. */
export function patternBytes(pattern: string | Uint8Array): Uint8Array | undefined {
  if (typeof pattern !== 'string') return new Uint8Array(pattern);
  return /^0x([0-9a-f]{2})+$/i.test(pattern)
    ? new Uint8Array(Buffer.from(pattern.slice(2), 'hex'))
    : fromBase58(pattern);
}

const pattern = z
  .union([z.string(), z.custom<Uint8Array>((value) => value instanceof Uint8Array)])
  .refine((bytes) => patternBytes(bytes)?.length, 'expected bytes in base58, or 0x and pairs of hexadecimal digits');

export const keyList = z.array(keyOption).readonly();

export const queryOptions = {
  ...readOptions,
  owners: keyList.optional(),
  pubkeys: keyList.optional(),
  pubkeysFrom: z.string().min(1).optional(),
  mints: keyList.optional(),
  size: count.optional(),
  memcmp: z
    .array(z.strictObject({ offset: count, bytes: pattern }))
    .readonly()
    .optional(),
  allVersions: z.boolean().optional(),
} satisfies FieldsOf<QueryOptions>;

/** What every operation that reads accounts reports. */
export interface QueryReport {
  /** Always true, since a failure is thrown. */
  ok: true;
  /** The snapshot's slot, as a decimal string. */
  slot: string;
  /** Whether the hashes were checked. */
  verified: boolean;
  /** How many rows were given out. */
  count: number;
  /** What you should know before you rely on the rows. */
  warnings: string[];
  /** The file or directory that was written. */
  out?: string;
}

export const queryReport = {
  ok: z.literal(true),
  slot: decimal,
  verified: z.boolean(),
  count,
  warnings: z.array(z.string()),
  out: z.string().optional(),
} satisfies FieldsOf<QueryReport>;

import { z } from 'zod';
import { keyFromBase58, toBase58 } from '../binary/base58.js';
import { SnapcodecError } from '../errors.js';
import { KEY_SIZE, type Pubkey } from '../records/layout.js';
import type { Progress } from '../runtime/context.js';
import { DEFAULT_LIMITS, type Limits } from '../runtime/limits.js';

const MOST_THREADS = 256;

/**
 * The zod fields that check a documented interface. Comments on zod fields do not reach the published declarations, so
 * each option and report is an interface, and `satisfies FieldsOf<...>` keeps its schema from drifting.
 */
export type FieldsOf<T> = { [K in keyof T & string]: z.ZodType<unknown, T[K]> };

export function callback<F>(): z.ZodCustom<F, F> {
  return z.custom<F>((value) => typeof value === 'function', 'expected a function');
}

/** A pubkey or a hash, as options and reports spell it. */
export const base58Key = z
  .string()
  .refine((text) => keyFromBase58(text) !== undefined, 'expected 32 bytes in base58')
  .meta({ pattern: '^[1-9A-HJ-NP-Za-km-z]{32,44}$' });

/** A pubkey or a hash in an option, given as base58 or as bytes. Parsing yields the base58. */
export const keyOption = z
  .custom<Pubkey>(
    (key) => (typeof key === 'string' ? keyFromBase58(key) : key instanceof Uint8Array && key.length === KEY_SIZE),
    'expected 32 bytes in base58, or as a Uint8Array',
  )
  .transform((key) => (typeof key === 'string' ? key : toBase58(key)));

/** A u64 in a report. JSON numbers would lose its digits. */
export const decimal = z.string().regex(/^\d+$/);

export const count = z.int().nonnegative();

/** The fields of RunOptions. */
export const runOptions = {
  threads: z.int().min(1).max(MOST_THREADS).optional(),
  scratch: z.string().min(1).optional(),
  limits: z.partialRecord(z.enum(Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]), z.number().nonnegative()).optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onWarning: callback<(warning: string) => void>().optional(),
  onProgress: callback<(progress: Progress) => void>().optional(),
};

export const runOptionsAlone = z.strictObject(runOptions);

export function parseOptions<Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> {
  const result = schema.safeParse(options, { reportInput: true });
  if (result.success) return result.data;
  const [{ path, message, input }] = result.error.issues;
  const found = typeof input === 'string' || typeof input === 'number' ? ` (${JSON.stringify(input)})` : '';
  const name = path.length > 0 ? ` ${path.join('.')}` : '';
  throw new SnapcodecError('USAGE', `invalid option${name}${found}: ${message}`);
}

import { z } from 'zod';
import { ERROR_CODES, type ErrorCode } from '../errors.js';
import { count } from './options.js';

export const errorJson = z.object({
  code: z.enum(Object.keys(ERROR_CODES) as ErrorCode[]),
  message: z.string(),
  reason: z.string(),
  file: z.string().optional(),
  entry: z.string().optional(),
  offset: count.optional(),
  path: z.string().optional(),
  expected: z.string().optional(),
  found: z.string().optional(),
});

/** What any command prints under `--json` when it fails. */
export const failure = z.object({ ok: z.literal(false), error: errorJson });

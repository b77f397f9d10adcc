import { z } from 'zod';
import { COMPRESSIONS } from '../../archive/names.js';
import { expectedState } from '../../builder/expected.js';
import { callback, count, runOptions } from '../../schema/options.js';

const conformanceCheck = z.object({
  name: z.string(),
  status: z.enum(['pass', 'fail', 'skipped']),
  /** For a failure, what differs first and where; for a skip, the reason. */
  detail: z.string(),
  /** The place of a failure, as far as it is known. */
  entry: z.string().optional(),
  offset: count.optional(),
  path: z.string().optional(),
  pubkey: z.string().optional(),
});
export type ConformanceCheck = z.infer<typeof conformanceCheck>;

const conformanceResult = z.object({
  /** The path of the newest archive, or the name of a case of the suite. */
  name: z.string(),
  /** The full archive first. */
  files: z.array(z.string()),
  checks: z.array(conformanceCheck),
});
export type ConformanceResult = z.infer<typeof conformanceResult>;

/** Of `conformance` and of `conformance run`. */
export const conformanceReport = z.object({
  /** No check failed. */
  ok: z.boolean(),
  counts: z.object({ passed: count, failed: count, skipped: count }),
  results: z.array(conformanceResult),
});
export type ConformanceReport = z.infer<typeof conformanceReport>;

const reporting = {
  /** Where to write the report as JUnit XML. */
  junit: z.string().min(1).optional(),
  /** Called with each result as soon as it is known. */
  onResult: callback<(result: ConformanceResult) => void>().optional(),
};
export type Reporting = z.output<z.ZodObject<typeof reporting>>;

export const conformanceOptions = z.strictObject({
  ...runOptions,
  ...reporting,
  /** The round trips to make. Default for both: all. */
  versions: z.array(z.string()).optional(),
  compressions: z.array(z.enum(COMPRESSIONS)).optional(),
});
export type ConformanceOptions = z.input<typeof conformanceOptions>;

export const assertCodecOptions = z.strictObject({
  ...runOptions,
  /** Archives, or folders of them, to try beside the built ones. */
  paths: z.array(z.string()).optional(),
});
export type AssertCodecOptions = z.input<typeof assertCodecOptions>;

const seed = z.union([z.string().min(1), z.int().transform(String)]).optional();

export const generateSuiteOptions = z.strictObject({
  ...runOptions,
  /** A new or empty directory. */
  out: z.string().min(1),
  /** Decides the accounts. Default: 0. */
  seed,
});
export type GenerateSuiteOptions = z.input<typeof generateSuiteOptions>;

export const generateSuiteReport = z.object({
  ok: z.literal(true),
  seed: z.string(),
  /** The paths of the folders written, one for each case. */
  valid: z.array(z.string()),
  invalid: z.array(z.string()),
});
export type GenerateSuiteReport = z.infer<typeof generateSuiteReport>;

/** What setTimeout can wait for. */
const LONGEST_TIMEOUT = 2_000_000;

export const runSuiteOptions = z.strictObject({
  ...runOptions,
  ...reporting,
  /** A shell command, in which `{}` stands for the archives and `{genesis}` for the genesis file. */
  reader: z.string(),
  /** The directory of a suite. Default: one is generated from `seed`. */
  suite: z.string().min(1).optional(),
  seed,
  /** Only the cases that are meant for these releases. */
  for: z.array(z.string()).optional(),
  /** Leaves out the cases whose names hold one of these. */
  skip: z.array(z.string().min(1)).optional(),
  /** Seconds for each case. Default: 60. */
  timeout: z.number().positive().max(LONGEST_TIMEOUT).optional(),
});
export type RunSuiteOptions = z.input<typeof runSuiteOptions>;

const anyCase = {
  /** In the case's folder; the full archive first. */
  files: z
    .array(z.string().regex(/^[^/\\\0]+$/))
    .min(1)
    .max(2),
  /** The release that it is meant for. Null if no validator is meant to read it. */
  release: z.string().nullable().optional(),
  description: z.string().optional(),
};

/** A case's `expected.json`. */
export const suiteCases = z.array(
  z.union([
    z.object({ ...anyCase, ok: z.literal(true).optional(), ...expectedState.shape }),
    z.object({ ...anyCase, ok: z.literal(false), fault: z.string() }),
  ]),
);
export type SuiteCase = z.infer<typeof suiteCases>[number];

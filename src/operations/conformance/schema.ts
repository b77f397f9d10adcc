import { z } from 'zod';
import { COMPRESSIONS, type Compression } from '../../archive/names.js';
import { expectedState } from '../../builder/expected.js';
import type { RunOptions } from '../../runtime/context.js';
import { callback, count, type FieldsOf, runOptions } from '../../schema/options.js';

/** One check of one snapshot. */
export interface ConformanceCheck {
  /** The check's name, such as `verify`, `bytes:manifest` or `version:1.2.0`. */
  name: string;
  /** A check that could not run is skipped, and never counts as passed. */
  status: 'pass' | 'fail' | 'skipped';
  /** What was compared, what differs first, or why the check was skipped. */
  detail: string;
  /** For a failure, the entry of the archive. */
  entry?: string;
  /** For a failure, the byte offset in that entry or in the account's data. */
  offset?: number;
  /** For a failure, the field, such as `bank.hardForks`. */
  path?: string;
  /** For a failure, the account's address in base58. */
  pubkey?: string;
}

const conformanceCheck = z.object({
  name: z.string(),
  status: z.enum(['pass', 'fail', 'skipped']),
  detail: z.string(),
  entry: z.string().optional(),
  offset: count.optional(),
  path: z.string().optional(),
  pubkey: z.string().optional(),
} satisfies FieldsOf<ConformanceCheck>);

/** The checks of one snapshot, or of one case of the suite. */
export interface ConformanceResult {
  /** The path of the newest archive, or the name of the case. */
  name: string;
  /** The full archive, and then the incremental if there is one. A URL appears without its password and query. */
  files: string[];
  /** Every check with its result. */
  checks: ConformanceCheck[];
}

const conformanceResult = z.object({
  name: z.string(),
  files: z.array(z.string()),
  checks: z.array(conformanceCheck),
} satisfies FieldsOf<ConformanceResult>);

/** The result of `conformance`, `assertCodecConforms` and `runSuite`. */
export interface ConformanceReport {
  /** True if no check failed. */
  ok: boolean;
  /** The numbers of checks over all results. */
  counts: {
    /** The checks that passed. */
    passed: number;
    /** The checks that failed. */
    failed: number;
    /** The checks that could not run or were left out. */
    skipped: number;
  };
  /** One result for each snapshot or case. */
  results: ConformanceResult[];
}

export const conformanceReport = z.object({
  ok: z.boolean(),
  counts: z.object({ passed: count, failed: count, skipped: count }),
  results: z.array(conformanceResult),
} satisfies FieldsOf<ConformanceReport>);

/** Where results go, beside the report that is returned. */
export interface Reporting {
  /** A file to write the report to as JUnit XML. An earlier report is replaced, but no other file is. */
  junit?: string;
  /** Is called with each result as soon as it is known. */
  onResult?: (result: ConformanceResult) => void;
}

const reporting = {
  junit: z.string().min(1).optional(),
  onResult: callback<(result: ConformanceResult) => void>().optional(),
} satisfies FieldsOf<Reporting>;

/** The options of `conformance`. */
export interface ConformanceOptions extends RunOptions, Reporting {
  /** The versions to write each snapshot in. Default: all that are registered. */
  versions?: readonly string[];
  /** The compressions to write each snapshot in. Default: all. */
  compressions?: readonly Compression[];
}

export const conformanceOptions = z.strictObject({
  ...runOptions,
  ...reporting,
  versions: z.array(z.string()).readonly().optional(),
  compressions: z.array(z.enum(COMPRESSIONS)).readonly().optional(),
} satisfies FieldsOf<ConformanceOptions>);

/** The options of `assertCodecConforms`. */
export interface AssertCodecOptions extends RunOptions {
  /** Archives, or folders of them, to try in addition to the generated ones. */
  paths?: readonly string[];
}

export const assertCodecOptions = z.strictObject({
  ...runOptions,
  paths: z.array(z.string()).readonly().optional(),
} satisfies FieldsOf<AssertCodecOptions>);

const seed = z.union([z.string().min(1), z.int().transform(String)]).optional();

/** The options of `generateSuite`. */
export interface GenerateSuiteOptions extends RunOptions {
  /** A new or empty directory. */
  out: string;
  /** Any text or whole number. It decides the accounts in the archives. Default: 0. */
  seed?: string | number;
}

export const generateSuiteOptions = z.strictObject({
  ...runOptions,
  out: z.string().min(1),
  seed,
} satisfies FieldsOf<GenerateSuiteOptions>);

/** The result of `generateSuite`. */
export interface GenerateSuiteReport {
  /** Always true, because a failure is thrown. */
  ok: true;
  /** The seed that was used. */
  seed: string;
  /** The folders of the cases that a reader must accept. */
  valid: string[];
  /** The folders of the cases that a reader must refuse. */
  invalid: string[];
}

export const generateSuiteReport = z.object({
  ok: z.literal(true),
  seed: z.string(),
  valid: z.array(z.string()),
  invalid: z.array(z.string()),
} satisfies FieldsOf<GenerateSuiteReport>);

/** `setTimeout` cannot wait much longer than this many seconds. */
const LONGEST_TIMEOUT = 2_000_000;

/** The options of `runSuite`. */
export interface RunSuiteOptions extends RunOptions, Reporting {
  /** A shell command, in which `{}` stands for the archives and `{genesis}` for the genesis file. */
  reader: string;
  /** The directory of a suite. Default: a suite is generated from `seed`. */
  suite?: string;
  /** The seed of the generated suite. Default: 0. */
  seed?: string | number;
  /** Runs only the cases that are meant for these releases. */
  for?: readonly string[];
  /** Leaves out the cases whose names contain one of these texts. */
  skip?: readonly string[];
  /** The seconds that the reader may take for one case. Default: 60. */
  timeout?: number;
}

export const runSuiteOptions = z.strictObject({
  ...runOptions,
  ...reporting,
  reader: z.string(),
  suite: z.string().min(1).optional(),
  seed,
  for: z.array(z.string()).readonly().optional(),
  skip: z.array(z.string().min(1)).readonly().optional(),
  timeout: z.number().positive().max(LONGEST_TIMEOUT).optional(),
} satisfies FieldsOf<RunSuiteOptions>);

const anyCase = {
  /** The files lie in the case's folder. The full archive comes first. */
  files: z
    .array(z.string().regex(/^[^/\\\0]+$/))
    .min(1)
    .max(2),
  /** The release that it is meant for, or null if no validator is meant to read it. */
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

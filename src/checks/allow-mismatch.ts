// `migrate`, `fork` and `restore` share this option and this part of their reports.
import { z } from 'zod';
import type { FieldsOf } from '../schema/options.js';
import type { CheckedSnapshot } from './checked-snapshot.js';

/** The option to accept a snapshot whose accounts do not give its hashes. */
export interface MismatchOptions {
  /**
   * Goes on although the accounts do not give the manifest's hashes, as in a snapshot made by `create-snapshot
   * --minimized`. Nothing then shows that the accounts are right. Every other fault is still refused.
   */
  allowMismatch?: boolean;
}

export const mismatchOptions = { allowMismatch: z.boolean().optional() } satisfies FieldsOf<MismatchOptions>;

/** What a report says when `allowMismatch` was needed. */
export interface MismatchReport {
  /** The names of the checks that the input failed and `allowMismatch` excused. It is missing if the input passed. */
  mismatches?: string[];
}

export const mismatchReport = { mismatches: z.array(z.string()).optional() } satisfies FieldsOf<MismatchReport>;

export function describeMismatches(...inputs: CheckedSnapshot[]): MismatchReport {
  const names = new Set(inputs.flatMap(({ mismatches }) => mismatches.map(({ name }) => name)));
  return names.size > 0 ? { mismatches: [...names] } : {};
}

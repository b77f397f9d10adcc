import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';

/** The result of one check. */
export interface Check {
  /** The check's stable name, such as `bank-hash`. */
  name: string;
  /** A check that did not run is `skipped`, and never `pass`. */
  status: 'pass' | 'fail' | 'skipped';
  /** What was found, or why the check was skipped. */
  detail: string;
}

export type Verdict = Omit<Check, 'name'>;

export const pass = (detail: string): Verdict => ({ status: 'pass', detail });
export const fail = (detail: string): Verdict => ({ status: 'fail', detail });
export const skip = (detail: string): Verdict => ({ status: 'skipped', detail });

/** Fails with the first of `faults` that is not false. */
export function passUnless(faults: (string | false | undefined)[], detail: string): Verdict {
  const fault = faults.find(Boolean);
  return fault ? fail(fault) : pass(detail);
}

export function compareHashes(source: string, stated: Uint8Array, computed: Uint8Array): Verdict {
  if (equal(stated, computed)) return pass(toBase58(computed));
  return fail(`${source} has ${toBase58(stated)}, but the snapshot's content gives ${toBase58(computed)}`);
}

export function named(verdicts: Record<string, Verdict>): Check[] {
  return Object.entries(verdicts).map(([name, verdict]) => ({ name, ...verdict }));
}

export function failures(checks: Check[]): Check[] {
  return checks.filter(({ status }) => status === 'fail');
}

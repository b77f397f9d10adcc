import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import { type CheckName, demandedBy } from './names.js';

/** The result of one check. */
export interface Check {
  /** The check's stable name, such as `bank-hash`. */
  name: string;
  /** A check that did not run is `skipped`, and never `pass`. */
  status: 'pass' | 'fail' | 'skipped';
  /** What was found, or why the check was skipped. */
  detail: string;
  /** The releases whose validators make this check when they load a snapshot, such as `from 4.1`. */
  demandedBy?: string;
  /** This is false if the check was skipped because the snapshot holds nothing for it to check. */
  applies?: false;
}

/** A check's result before it has its name. */
export interface Verdict extends Pick<Check, 'status' | 'detail' | 'applies'> {
  /** A quirk that the check let through, and that the user should hear of. */
  warning?: string;
}

export interface NamedCheck extends Check, Verdict {
  name: CheckName;
}

export const pass = (detail: string): Verdict => ({ status: 'pass', detail });
export const fail = (detail: string): Verdict => ({ status: 'fail', detail });
/** The check applies, but cannot be made. */
export const skip = (detail: string): Verdict => ({ status: 'skipped', detail });
export const notApplicable = (detail: string): Verdict => ({ status: 'skipped', detail, applies: false });

/** Fails with the first of `faults` that is not false. */
export function passUnless(faults: (string | false | undefined)[], detail: string): Verdict {
  const fault = faults.find(Boolean);
  return fault ? fail(fault) : pass(detail);
}

export function compareHashes(source: string, stated: Uint8Array, computed: Uint8Array): Verdict {
  if (equal(stated, computed)) return pass(toBase58(computed));
  return fail(`${source} has ${toBase58(stated)}, but the snapshot's content gives ${toBase58(computed)}`);
}

export function named(verdicts: Partial<Record<CheckName, Verdict>>): NamedCheck[] {
  const entries = Object.entries(verdicts) as [CheckName, Verdict | undefined][];
  return entries.flatMap(([name, verdict]) => (verdict ? [{ name, ...verdict, demandedBy: demandedBy(name) }] : []));
}

export function failures<C extends Check>(checks: readonly C[]): C[] {
  return checks.filter(({ status }) => status === 'fail');
}

export function hasFailed(checks: readonly NamedCheck[], ...names: CheckName[]): boolean {
  return failures(checks).some(({ name }) => names.includes(name));
}

export function warningsIn(checks: readonly NamedCheck[]): string[] {
  return checks.flatMap(({ warning }) => warning ?? []);
}

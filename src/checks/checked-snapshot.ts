import type { Survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { TotalsRequest } from '../snapshot/totals/request.js';
import type { StateTotals, Totals } from '../snapshot/totals/totals.js';
import type { BankHashForm } from './bank-hash.js';
import type { NamedCheck } from './check.js';

/** A snapshot whose records have been hashed, and what the checks made of it. */
export interface CheckedSnapshot {
  snapshot: Snapshot;
  survey: Survey;
  /** The request that fits the snapshot. `totals` is what it gave. */
  request: TotalsRequest;
  totals: Totals;
  /** The last of `totals.states`. */
  state: StateTotals;
  /** The form of the newest archive's bank hash. */
  bankHashForm: BankHashForm;
  checks: NamedCheck[];
  /** The failed checks that `allowMismatch` excused. If there are any, the manifest's hashes are not those of the accounts. */
  mismatches: NamedCheck[];
}

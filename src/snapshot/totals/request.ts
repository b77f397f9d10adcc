import type { FormSchedule } from '../../bank/hash-forms.js';
import type { KeyRange } from '../../bank/rent-partition.js';
import type { SharedKeys } from '../../records/key-table.js';
import type { MatchRequest } from '../dedupe/matches.js';

export interface LeafRequest {
  /** The snapshot slot of each part. */
  slots: bigint[];
  /** This is false where only the delta hash is needed. */
  everySlot: boolean;
  /** The form in which to hash a record that has no stored hash. */
  missingForms: FormSchedule;
}

/** What to compute of the accounts. */
export interface TotalsRequest {
  /** `withRentEpoch` is the form of builds from before the lattice hash was released. */
  lattice?: { withRentEpoch: boolean };
  leaves?: LeafRequest;
  /** The accounts to bring back whole. */
  watched: SharedKeys;
  /** A rent partition. Its accounts that are stored under another slot are brought back too, as strays. */
  partition?: { ranges: KeyRange[]; slot: bigint };
  matches?: MatchRequest;
}

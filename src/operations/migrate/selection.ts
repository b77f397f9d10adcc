// From a draft to the records of the new snapshot.
import { eahPhase } from '../../bank/identity.js';
import { isInRanges, rentPartition } from '../../bank/rent-partition.js';
import { viewOf } from '../../binary/bytes.js';
import { type Account, tombstone } from '../../records/layout.js';
import type { Addition, Records } from '../rewrite/records.js';
import { EVERY_RECORD, LIVE_ACCOUNTS, ONE_PER_SLOT, type Selection } from '../rewrite/selection.js';
import { knownEah } from '../verify/hash-checks.js';
import type { Draft } from './draft.js';
import { formConflict, type Hashing, storedHashesServe } from './hashing.js';

/** What the caller asks of the storages. */
export interface Shape {
  compact: boolean;
  /** The account files can order the records of one pubkey in one slot. */
  keepsWriteVersions: boolean;
  /** Set if only what lies above this slot is written, as an incremental. */
  baseSlot?: bigint;
}

/** New records go under the parent slot where they can: a delta hash covers only the snapshot slot, and so survives. */
function additionsOf(draft: Draft, hashing: Hashing, baseSlot?: bigint): Addition[] {
  const { bank, accounts, source, release, cluster } = draft;
  const hasOlderSlot = bank.parentSlot < bank.slot && bank.parentSlot > (baseSlot ?? -1n);
  const hashesPartition =
    (release?.hashesRentPartition ?? hashing.trustsStoredHashes) && !draft.holds('skipRentRewrites');
  const partition = hashesPartition && hashing.delta ? rentPartition(bank, cluster && cluster === 'mainnet') : [];
  const isOfSlot = ({ pubkey }: Account) =>
    !hasOlderSlot || source.state.account(pubkey)?.slot === bank.slot || isInRanges(partition, viewOf(pubkey), 0);
  const records = [...accounts.stored, ...(baseSlot === undefined ? [] : accounts.removed.map(tombstone))];
  return [
    { slot: bank.parentSlot, accounts: records.filter((account) => !isOfSlot(account)) },
    { slot: bank.slot, accounts: records.filter(isOfSlot) },
  ].filter((addition) => addition.accounts.length > 0);
}

/** Whether the bank hash is bound to change. Only hashing the new records can show that it does not. */
export function mustFork(draft: Draft, hashing: Hashing, baseSlot?: bigint): boolean {
  const { source, accounts, bank } = draft;
  if (accounts.subset || formConflict(source, hashing) || (hashing.lattice && accounts.changesState)) return true;
  if (hashing.eah && eahPhase(bank) === 'stop' && !knownEah(source.snapshot, source.snapshot.parts.length - 1))
    return true;
  return (
    hashing.delta &&
    (additionsOf(draft, hashing, baseSlot).some(({ slot }) => slot === bank.slot) ||
      accounts.removed.some((pubkey) => source.state.account(pubkey)?.slot === bank.slot))
  );
}

/** Zero where the loader computes the hash for itself: random bytes do not compress. */
function freshHashes({ merkle, delta, forms, trustsStoredHashes }: Hashing): Selection['storedHashes'] {
  return !(merkle || delta) || (trustsStoredHashes && forms[0].form === 'blake3WithoutSlot') ? 'zero' : forms;
}

function storedHashesOf(
  draft: Draft,
  hashing: Hashing,
  baseSlot?: bigint,
): Pick<Selection, 'storedHashes' | 'keepsHashesOf'> {
  const { source, release, bank } = draft;
  if (!release) return {};
  if (!hashing.merkle && !hashing.delta) return source.plan.leaves ? { storedHashes: 'zero' } : {};
  // A loader that trusts stored hashes would take these older forms too, but could never check them.
  const { blake3, blake3WithoutSlot, ...obsolete } = source.digest.storedHashes.forms;
  const isObsolete = hashing.trustsStoredHashes && Object.keys(obsolete).length > 0;
  if (storedHashesServe(source, hashing) && !isObsolete) return {};
  const keepsSlot = hashing.trustsStoredHashes && !mustFork(draft, hashing, baseSlot);
  return { storedHashes: freshHashes(hashing), keepsHashesOf: keepsSlot ? bank.slot : undefined };
}

/** Whether the storages are written anew, one for each slot and of winners only, and not copied. */
export function regroups({ release, accounts }: Draft, { compact }: Shape): boolean {
  return compact || release !== undefined || accounts.changesState;
}

export function recordsOf(draft: Draft, hashing: Hashing, shape: Shape): Records {
  const { accounts, bank, source } = draft;
  const { baseSlot } = shape;
  const touched = accounts.touched();
  const copiedKinds = shape.keepsWriteVersions ? EVERY_RECORD : ONE_PER_SLOT;
  const selection: Selection = {
    kinds: regroups(draft, shape) ? LIVE_ACCOUNTS : copiedKinds,
    tombstonesFrom: baseSlot !== undefined ? baseSlot + 1n : hashing.delta ? bank.slot : undefined,
    hidesFrom: baseSlot === undefined ? undefined : baseSlot + 1n,
    subset: accounts.subset && { owners: accounts.subset.owners.share(), pubkeys: accounts.subset.pubkeys.share() },
    dropped: touched.size > 0 ? touched.share() : undefined,
    dropsPools: accounts.dropsPools,
    ...storedHashesOf(draft, hashing, baseSlot),
  };
  return {
    survey: source.survey,
    selection,
    additions: additionsOf(draft, hashing, baseSlot),
    addedHashes: freshHashes(hashing),
  };
}

// This file works out the records of the new snapshot from a plan.
import { mayHashRentPartition } from '../bank/dialect.js';
import { eahPhase } from '../bank/identity.js';
import { isInRanges, rentPartition } from '../bank/rent-partition.js';
import { viewOf } from '../binary/bytes.js';
import { knownEah } from '../checks/bank-hash.js';
import { type Account, tombstone } from '../records/layout.js';
import { firstSlotWithTombstones } from '../snapshot/tombstones.js';
import type { MigrationPlan } from './migration-plan.js';
import { altersState, formConflict, storedHashesServe, type TargetHashes } from './target-hashes.js';
import { EVERY_RECORD, LIVE_ACCOUNTS, ONE_PER_SLOT, type RecordFilter } from './write/record-filter.js';
import type { Addition, Records } from './write/records.js';

/** What the caller asks of the storages. */
export interface StorageOptions {
  compact: boolean;
  /** Whether the storage format can order the records of one pubkey in one slot. */
  keepsWriteVersions: boolean;
  /** This is set if only what lies above this slot is written, as an incremental. */
  baseSlot?: bigint;
}

/** New records go under the parent slot where they can: a delta hash covers only the snapshot slot, and so survives. */
function additionsOf(plan: MigrationPlan, target: TargetHashes, baseSlot?: bigint): Addition[] {
  const { bank, accounts, source, release, cluster } = plan;
  const hasOlderSlot = bank.parentSlot < bank.slot && bank.parentSlot > (baseSlot ?? -1n);
  const hashesPartition =
    (release?.hashesRentPartition ?? mayHashRentPartition(source.snapshot.manifest)) &&
    !plan.holds(release?.skipsRentRewrites ?? 'skipRentRewrites');
  const partition = hashesPartition && target.delta ? rentPartition(bank, cluster && cluster === 'mainnet') : [];
  const isOfSlot = ({ pubkey }: Account) =>
    !hasOlderSlot || source.state.account(pubkey)?.slot === bank.slot || isInRanges(partition, viewOf(pubkey), 0);
  const records = [...accounts.stored, ...(baseSlot === undefined ? [] : accounts.removed.map(tombstone))];
  return [
    { slot: bank.parentSlot, accounts: records.filter((account) => !isOfSlot(account)) },
    { slot: bank.slot, accounts: records.filter(isOfSlot) },
  ].filter((addition) => addition.accounts.length > 0);
}

/** Whether the bank hash is bound to change. Only hashing the new records can show that it does not. */
export function mustFork(plan: MigrationPlan, target: TargetHashes, baseSlot?: bigint): boolean {
  const { source, accounts, bank } = plan;
  if (accounts.subset || formConflict(source, target) || (target.latticeInBankHash && altersState(plan))) return true;
  if (target.eah && eahPhase(bank) === 'stop' && !knownEah(source.snapshot, source.snapshot.parts.length - 1))
    return true;
  return (
    target.delta &&
    (additionsOf(plan, target, baseSlot).some(({ slot }) => slot === bank.slot) ||
      accounts.removed.some((pubkey) => source.state.account(pubkey)?.slot === bank.slot))
  );
}

/** A hash is left zero where the loader computes it for itself, because random bytes do not compress. */
function freshHashes({ merkle, delta, forms, trustsStoredHashes }: TargetHashes): RecordFilter['storedHashes'] {
  return !(merkle || delta) || (trustsStoredHashes && forms[0].form === 'blake3WithoutSlot') ? 'zero' : forms;
}

function storedHashesOf(
  plan: MigrationPlan,
  target: TargetHashes,
  baseSlot?: bigint,
): Pick<RecordFilter, 'storedHashes' | 'keepsHashesOf'> {
  const { source, release, bank } = plan;
  if (!release) return source.totals.storedHashes.wrong > 0 ? { storedHashes: freshHashes(target) } : {};
  if (!target.merkle && !target.delta) return source.request.leaves ? { storedHashes: 'zero' } : {};
  // A loader that trusts stored hashes would take these older forms too, but could never check them.
  const { blake3, blake3WithoutSlot, ...obsolete } = source.totals.storedHashes.forms;
  const isObsolete = target.trustsStoredHashes && Object.keys(obsolete).length > 0;
  if (storedHashesServe(source, target) && !isObsolete) return {};
  const keepsSlot = target.trustsStoredHashes && !mustFork(plan, target, baseSlot);
  return { storedHashes: freshHashes(target), keepsHashesOf: keepsSlot ? bank.slot : undefined };
}

/** Whether the storages are rebuilt, one for each slot and without superseded records, and not copied. */
export function regroups({ release, accounts }: MigrationPlan, { compact }: StorageOptions): boolean {
  return compact || release !== undefined || accounts.changesState;
}

export function recordsOf(plan: MigrationPlan, target: TargetHashes, storageOptions: StorageOptions): Records {
  const { accounts, bank, source } = plan;
  const { baseSlot } = storageOptions;
  const touched = accounts.touched();
  const copiedKinds = storageOptions.keepsWriteVersions ? EVERY_RECORD : ONE_PER_SLOT;
  const recordFilter: RecordFilter = {
    kinds: regroups(plan, storageOptions) ? LIVE_ACCOUNTS : copiedKinds,
    tombstonesFrom: firstSlotWithTombstones(bank.slot, { hasDeltaHash: target.delta, baseSlot }),
    hidesFrom: baseSlot === undefined ? undefined : baseSlot + 1n,
    subset: accounts.subset?.share(),
    dropped: touched.size > 0 ? touched.share() : undefined,
    dropsPools: accounts.dropsPools,
    ...storedHashesOf(plan, target, baseSlot),
  };
  return {
    survey: source.survey,
    recordFilter,
    additions: additionsOf(plan, target, baseSlot),
    addedHashes: freshHashes(target),
  };
}

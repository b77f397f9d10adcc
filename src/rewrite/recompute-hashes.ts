// This file writes the hashes of the new records into the plan's manifest.

import { SIMPLE_CAPITALIZATION } from '../bank/addresses.js';
import { capitalizationBy } from '../bank/capitalization.js';
import { hasNoTail } from '../bank/dialect.js';
import { areFormsOfFirstReleases } from '../bank/hash-forms.js';
import { computeBankHash, eahPhase, inheritedEah } from '../bank/identity.js';
import { isActiveFeature } from '../bank/sysvars.js';
import { toBase58 } from '../binary/base58.js';
import { equal, isZero, U64_MAX } from '../binary/bytes.js';
import { knownEah } from '../checks/bank-hash.js';
import { checkCapitalization, countsStorageRewards } from '../checks/capitalization.js';
import { failures } from '../checks/check.js';
import { bankChecks, CHECKED_ACCOUNTS } from '../checks/run-checks.js';
import type { Manifest } from '../codecs/manifest.js';
import { SnapcodecError } from '../errors.js';
import { KeyTable } from '../records/key-table.js';
import type { StateTotals, Totals } from '../snapshot/totals/totals.js';
import type { MigrationPlan } from './migration-plan.js';
import { altersState, type TargetHashes } from './target-hashes.js';
import { filtersAccounts } from './write/record-filter.js';
import { measure, type Records } from './write/records.js';

const STEP = 'hashes';
const NO_HASH = new Uint8Array(32);

/** Returns the source's totals if they hold for the new records too, and otherwise those of another pass. */
async function totalsOf({ source, bank }: MigrationPlan, target: TargetHashes, records: Records): Promise<Totals> {
  const { recordFilter, additions } = records;
  const usesLeaves = target.merkle || target.delta;
  const { lattice, leaves } = source.request;
  const latticeHolds = !target.lattice || lattice?.withRentEpoch === target.lattice.withRentEpoch;
  const leavesHold = !usesLeaves || (leaves && !recordFilter.storedHashes && (leaves.everySlot || !target.merkle));
  if (latticeHolds && leavesHold && additions.length === 0 && !filtersAccounts(recordFilter)) return source.totals;
  const slots = source.snapshot.parts.map(({ manifest }) => manifest.bank.slot);
  const request = {
    lattice: target.lattice,
    leaves: usesLeaves ? { slots, everySlot: target.merkle, missingForms: target.forms } : undefined,
    watched: KeyTable.of(CHECKED_ACCOUNTS).share(),
  };
  return measure(records, request, bank.stakes);
}

/** Replaces a capitalization that the checks let through although it follows no rule, so that the new snapshot's does. */
export function recountCapitalization(plan: MigrationPlan): void {
  const { bank, source } = plan;
  const { manifest } = source.snapshot;
  const { tally } = source.state;
  if (checkCapitalization(manifest, source.state).status === 'pass' || countsStorageRewards(manifest, tally)) return;
  const countsSpecial = !hasNoTail(manifest) || isActiveFeature(source.state.account(SIMPLE_CAPITALIZATION));
  const oldRule = areFormsOfFirstReleases(source.totals.storedHashes.forms) ? 'withoutNative' : 'withoutSpecial';
  const total = capitalizationBy(countsSpecial ? 'sum' : oldRule, tally);
  plan.note('altered', `the capitalization, from ${bank.capitalization} to the ${total} that the accounts hold`, STEP);
  bank.capitalization = total;
}

function recomputeCapitalization(plan: MigrationPlan, { capitalization }: TargetHashes, { tally }: StateTotals): void {
  const total = capitalizationBy(capitalization.rule, tally) + capitalization.surplus;
  if (total > U64_MAX)
    throw new SnapcodecError('CANNOT_CONVERT', 'the accounts hold more than 2^64 lamports', {
      path: 'bank.capitalization',
    });
  if (total !== plan.bank.capitalization)
    plan.note('altered', `the capitalization, from ${plan.bank.capitalization} to ${total}`, STEP);
  plan.bank.capitalization = total;
}

function recomputeAccountsHash(
  plan: MigrationPlan,
  target: TargetHashes,
  totals: Totals,
  state: StateTotals,
  base: Manifest | undefined,
): void {
  const { accountsDb, tail } = plan.manifest;
  const { incrementalHash, incrementalLamports } = totals;
  const persists = base && target.merkle && target.incremental && incrementalHash;
  if (tail.incrementalPersistence !== undefined) tail.incrementalPersistence = null;
  if (persists) {
    tail.incrementalPersistence = {
      fullSlot: base.bank.slot,
      fullHash: base.accountsDb.accountsHash,
      fullCapitalization: base.bank.capitalization,
      incrementalHash,
      incrementalCapitalization: incrementalLamports,
    };
  }
  accountsDb.accountsHash = (target.merkle && !persists && state.accountsHash) || NO_HASH;
  // Up to 1.14 the field is zero although the hash is in use.
  const statesDelta = plan.release ? plan.release.statesDeltaHash : !isZero(accountsDb.accountsDeltaHash);
  accountsDb.accountsDeltaHash = (target.delta && statesDelta && state.deltaHash) || NO_HASH;
  if (tail.accountsLtHash !== undefined) tail.accountsLtHash = (target.lattice && state.lattice) ?? null;
}

/** Returns false if the bank hash takes in an EAH that is not known, and should stay as it is. */
function recomputeEah(
  plan: MigrationPlan,
  target: TargetHashes,
  state: StateTotals,
  base: Manifest | undefined,
): boolean {
  const { source, bank, manifest, release } = plan;
  const phase = eahPhase(bank);
  if (manifest.tail.epochAccountsHash === undefined) return true;
  if (!target.eah || phase === 'outside') {
    if (release) manifest.tail.epochAccountsHash = null;
    return true;
  }
  const inherited = base && inheritedEah(base, bank);
  const stated = knownEah(source.snapshot, source.snapshot.parts.length - 1);
  // A warped bank states its parent's accounts hash, which later banks hash in, so the same accounts keep it.
  const keepsStated = stated && !altersState(plan) && !equal(stated, source.state.accountsHash ?? stated);
  const known = phase === 'start' && !keepsStated ? state.accountsHash : (inherited ?? stated);
  if (!known && !release && !altersState(plan)) return false;
  if (!known)
    plan.note(
      'invented',
      "the epoch accounts hash, which only an earlier archive of the epoch holds; the cluster's own differs",
      STEP,
    );
  if (known && !manifest.tail.epochAccountsHash)
    plan.note('altered', 'filled in the epoch accounts hash, which a loader needs in this slot', STEP);
  manifest.tail.epochAccountsHash = known ?? state.accountsHash;
  return true;
}

function recomputeBankHash(plan: MigrationPlan, target: TargetHashes, state: StateTotals): void {
  const { bank, tail } = plan.manifest;
  const eah = target.eah && eahPhase(bank) === 'stop' ? tail.epochAccountsHash : undefined;
  const hash = computeBankHash(bank, {
    deltaHash: target.delta ? state.deltaHash : undefined,
    wholeState: (target.latticeInBankHash ? tail.accountsLtHash : eah) ?? undefined,
  });
  if (equal(hash, bank.hash)) return;
  const detail = `the bank hash, from ${toBase58(bank.hash)} to ${toBase58(hash)}: this is a fork, on which the old cluster's later blocks cannot be replayed`;
  plan.note('altered', detail, STEP);
  bank.hash = hash;
}

/** `base` is the manifest of the new full archive, if this is to be its incremental. Returns the new records' totals. */
export async function recomputeHashes(
  plan: MigrationPlan,
  target: TargetHashes,
  records: Records,
  base?: Manifest,
): Promise<Totals> {
  const totals = await totalsOf(plan, target, records);
  const state = totals.states[totals.states.length - 1];
  const { manifest, release } = plan;
  recomputeCapitalization(plan, target, state);
  recomputeAccountsHash(plan, target, totals, state, base);
  const canHash = recomputeEah(plan, target, state, base);
  if (canHash && (release || altersState(plan))) recomputeBankHash(plan, target, state);
  if (release?.needsBlockId && !manifest.tail.blockId) {
    // The loader takes None, but a validator that leads then panics. Any hash will do.
    manifest.tail.blockId = manifest.bank.hash;
    plan.note('invented', 'a block id, equal to the bank hash', STEP);
  }
  const [broken] = totals === plan.source.totals ? [] : failures(bankChecks(manifest, plan.statusCache, totals));
  if (broken)
    throw new SnapcodecError('CANNOT_CONVERT', `the result would fail the check ${broken.name}: ${broken.detail}`);
  return totals;
}

// This file decides which hashes the new snapshot has, and what that means for the hashes stored with its accounts.
import { CAPITALIZATION_RULES, type CapitalizationRule, capitalizationBy } from '../bank/capitalization.js';
import { hashSchemeOf } from '../bank/dialect.js';
import {
  always,
  FORMS_OF_1_1,
  FORMS_OF_1_2,
  FORMS_OF_1_4,
  type FormSchedule,
  followsSchedule,
  formAt,
} from '../bank/hash-forms.js';
import { eahPhase } from '../bank/identity.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import type { Release } from '../releases/release.js';
import type { MigrationPlan } from './migration-plan.js';

export interface TargetHashes {
  /** This is set if the tail holds a lattice hash. */
  lattice?: { withRentEpoch: boolean };
  latticeInBankHash: boolean;
  /** The file name holds a Merkle root; for an incremental, one over its own accounts if `incremental` is set. */
  merkle: boolean;
  incremental: boolean;
  delta: boolean;
  eah: boolean;
  /** How the loader hashes an account, and whether it takes a stored hash in any form. */
  forms: FormSchedule;
  trustsStoredHashes: boolean;
  /** `surplus` is what Solana 1.1 counted as paid to no account. */
  capitalization: { rule: CapitalizationRule; surplus: bigint };
}

/** Returns the first of `schedules` that the source's accounts follow. */
function followed({ totals }: CheckedSnapshot, schedules: FormSchedule[]): FormSchedule | undefined {
  return schedules.find((schedule) => followsSchedule(totals.storedHashes.forms, schedule));
}

/** Finds the rule by which the bank counts. */
function ownCapitalization({ bank, source: { state } }: MigrationPlan): TargetHashes['capitalization'] {
  const stated = bank.capitalization;
  const rule = CAPITALIZATION_RULES.find((each) => capitalizationBy(each, state.tally) === stated) ?? 'withoutNative';
  return { rule, surplus: stated - capitalizationBy(rule, state.tally) };
}

function ownHashes(source: CheckedSnapshot): Omit<TargetHashes, 'capitalization'> {
  const { manifest } = source.snapshot;
  const { tail } = manifest;
  const { lattice, merkle, incremental, delta } = hashSchemeOf(manifest);
  const usual = source.request.leaves?.missingForms ?? always('blake3WithoutSlot');
  const older = [always('blake3'), ...Object.values(FORMS_OF_1_4), FORMS_OF_1_2, FORMS_OF_1_1];
  const latticeInBankHash = source.bankHashForm === 'lattice';
  return {
    lattice: lattice ? source.request.lattice : undefined,
    latticeInBankHash,
    merkle: merkle || incremental,
    incremental,
    delta,
    eah: !latticeInBankHash && (Boolean(tail.epochAccountsHash) || source.bankHashForm === 'eah'),
    forms: followed(source, [usual, ...older]) ?? usual,
    trustsStoredHashes: tail.epochAccountsHash !== undefined,
  };
}

function formsFor(plan: MigrationPlan, { forms }: Release): FormSchedule {
  if (forms === 'byFeature') return always(plan.holds('accountHashIgnoreSlot') ? 'blake3WithoutSlot' : 'blake3');
  if (!('mainnet' in forms)) return forms;
  return plan.cluster
    ? forms[plan.cluster]
    : (followed(plan.source, [forms.development, ...Object.values(forms)]) ?? forms.development);
}

/** Whether the new accounts differ from those that the source's hashes were made from. */
export function altersState({ accounts, source }: MigrationPlan): boolean {
  return accounts.changesState || source.mismatches.length > 0;
}

export function targetHashesOf(plan: MigrationPlan): TargetHashes {
  const { release, source } = plan;
  if (!release) return { ...ownHashes(source), capitalization: ownCapitalization(plan) };
  const lattice = plan.holds(release.lattice);
  // Agave 2.2 and 2.3 keep a lattice hash in the tail before its feature is active, which spares them computing it.
  const keepsLattice = release.lattice !== false && ownHashes(source).lattice?.withRentEpoch === false;
  const plain = release.plainCapitalization;
  return {
    lattice: lattice || keepsLattice ? { withRentEpoch: false } : undefined,
    latticeInBankHash: lattice,
    merkle: !lattice || !plan.holds(release.latticeInName),
    incremental: plan.holds(release.incrementalHash),
    delta: !lattice || !plan.holds(release.noDeltaHash),
    eah: !lattice && plan.holds(release.epochAccountsHash),
    forms: formsFor(plan, release),
    trustsStoredHashes: release.trustsStoredHashes,
    capitalization:
      plain === 'unchecked'
        ? ownCapitalization(plan)
        : { rule: plan.holds(plain) ? 'sum' : 'withoutSpecial', surplus: 0n },
  };
}

/** Whether every stored hash of the source has been verified, and is one that the loader arrives at too. */
export function storedHashesServe(
  { request, totals }: CheckedSnapshot,
  { forms, trustsStoredHashes }: TargetHashes,
  ofSlot?: bigint,
): boolean {
  if (!request.leaves || (ofSlot === undefined && !request.leaves.everySlot)) return false;
  const { forms: seen, missing, wrong } = totals.storedHashes;
  if (wrong > 0) return false;
  if (trustsStoredHashes)
    return missing === 0 || (forms.length === 1 && formAt(request.leaves.missingForms, 0n) === forms[0].form);
  if (ofSlot === undefined) return missing === 0 && followsSchedule(seen, forms);
  return Object.entries(seen).every(([form, { last }]) => last !== ofSlot || form === formAt(forms, ofSlot));
}

/** Returns why the bank hash cannot stay the same, or undefined if it may. */
export function formConflict(source: CheckedSnapshot, target: TargetHashes): string | undefined {
  const own = ownHashes(source);
  const { bank } = source.snapshot.manifest;
  const formOf = ({ lattice, latticeInBankHash, delta }: typeof own) =>
    [
      delta && 'the delta hash',
      latticeInBankHash && (lattice?.withRentEpoch ? 'an early lattice hash' : 'the lattice hash'),
    ]
      .filter(Boolean)
      .join(' and ');
  if (formOf(own) !== formOf(target))
    return `the bank hash is made of ${formOf(own)}, where the loader wants ${formOf(target)}`;
  if (target.delta && !storedHashesServe(source, target, bank.slot))
    return "the bank hash is made of account hashes in another form than the loader's";
  if (eahPhase(bank) === 'stop' && own.eah !== target.eah)
    return `the bank hash ${own.eah ? 'holds' : 'lacks'} the epoch accounts hash, unlike the loader's`;
  return undefined;
}

// Which hashes the new snapshot is to have, and what that means for the hashes stored with its accounts.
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
import { computeBankHash, eahPhase } from '../bank/identity.js';
import { equal } from '../binary/bytes.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import type { Release } from '../releases/release.js';
import type { MigrationPlan } from './migration-plan.js';

export interface TargetHashes {
  /** In the manifest and the bank hash. */
  lattice?: { withRentEpoch: boolean };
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

/** The first of `schedules` that the source's accounts follow. */
function followed({ totals }: CheckedSnapshot, schedules: FormSchedule[]): FormSchedule | undefined {
  return schedules.find((schedule) => followsSchedule(totals.storedHashes.forms, schedule));
}

function ownCapitalization({ snapshot, state }: CheckedSnapshot): TargetHashes['capitalization'] {
  const stated = snapshot.manifest.bank.capitalization;
  const rule = CAPITALIZATION_RULES.find((each) => capitalizationBy(each, state.tally) === stated) ?? 'withoutNative';
  return { rule, surplus: stated - capitalizationBy(rule, state.tally) };
}

function ownHashes(source: CheckedSnapshot): TargetHashes {
  const { manifest } = source.snapshot;
  const { bank, tail } = manifest;
  const { lattice, merkle, incremental, delta } = hashSchemeOf(manifest);
  const usual = source.request.leaves?.missingForms ?? always('blake3WithoutSlot');
  const older = [always('blake3'), ...Object.values(FORMS_OF_1_4), FORMS_OF_1_2, FORMS_OF_1_1];
  // Before its feature, the stop bank's hash was like any other.
  const eahIsInBankHash =
    eahPhase(bank) === 'stop' && !equal(bank.hash, computeBankHash(bank, { deltaHash: source.state.deltaHash }));
  return {
    lattice: lattice ? source.request.lattice : undefined,
    merkle: merkle || incremental,
    incremental,
    delta,
    eah: !lattice && (Boolean(tail.epochAccountsHash) || eahIsInBankHash),
    forms: followed(source, [usual, ...older]) ?? usual,
    trustsStoredHashes: tail.epochAccountsHash !== undefined,
    capitalization: ownCapitalization(source),
  };
}

function formsFor(plan: MigrationPlan, { forms }: Release): FormSchedule {
  if (forms === 'byFeature') return always(plan.holds('accountHashIgnoreSlot') ? 'blake3WithoutSlot' : 'blake3');
  if (!('mainnet' in forms)) return forms;
  return plan.cluster
    ? forms[plan.cluster]
    : (followed(plan.source, [forms.development, ...Object.values(forms)]) ?? forms.development);
}

export function targetHashesOf(plan: MigrationPlan): TargetHashes {
  const { release, source } = plan;
  if (!release) return ownHashes(source);
  const lattice = plan.holds(release.lattice);
  const plain = release.plainCapitalization;
  return {
    lattice: lattice ? { withRentEpoch: false } : undefined,
    merkle: !lattice || !plan.holds(release.latticeInName),
    incremental: plan.holds(release.incrementalHash),
    delta: !lattice || !plan.holds(release.noDeltaHash),
    eah: !lattice && plan.holds(release.epochAccountsHash),
    forms: formsFor(plan, release),
    trustsStoredHashes: release.trustsStoredHashes,
    capitalization:
      plain === 'unchecked'
        ? ownCapitalization(source)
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
  const { forms: seen, missing } = totals.storedHashes;
  if (trustsStoredHashes)
    return missing === 0 || (forms.length === 1 && formAt(request.leaves.missingForms, 0n) === forms[0].form);
  if (ofSlot === undefined) return missing === 0 && followsSchedule(seen, forms);
  return Object.entries(seen).every(([form, { last }]) => last !== ofSlot || form === formAt(forms, ofSlot));
}

/** Why the bank hash cannot stay, whatever else is done. Undefined if it may. */
export function formConflict(source: CheckedSnapshot, target: TargetHashes): string | undefined {
  const own = ownHashes(source);
  const { bank } = source.snapshot.manifest;
  const formOf = ({ lattice, delta }: TargetHashes) =>
    [delta && 'the delta hash', lattice && (lattice.withRentEpoch ? 'an early lattice hash' : 'the lattice hash')]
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

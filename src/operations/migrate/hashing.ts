// Which hashes the new snapshot is to have, and what that means for the hashes stored with its accounts.
import { CAPITALIZATION_RULES, type CapitalizationRule, capitalizationBy } from '../../bank/capitalization.js';
import { hashSchemeOf } from '../../bank/dialect.js';
import {
  always,
  FORMS_OF_1_1,
  FORMS_OF_1_2,
  FORMS_OF_1_4,
  type FormSchedule,
  followsSchedule,
  formAt,
} from '../../bank/hash-forms.js';
import { computeBankHash, eahPhase } from '../../bank/identity.js';
import { equal } from '../../binary/bytes.js';
import type { Release } from '../../releases/release.js';
import type { Evidence } from '../verify/evidence.js';
import type { Draft } from './draft.js';

export interface Hashing {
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
function followed({ digest }: Evidence, schedules: FormSchedule[]): FormSchedule | undefined {
  return schedules.find((schedule) => followsSchedule(digest.storedHashes.forms, schedule));
}

function ownCapitalization({ snapshot, state }: Evidence): Hashing['capitalization'] {
  const stated = snapshot.manifest.bank.capitalization;
  const rule = CAPITALIZATION_RULES.find((each) => capitalizationBy(each, state.tally) === stated) ?? 'withoutNative';
  return { rule, surplus: stated - capitalizationBy(rule, state.tally) };
}

function ownHashing(source: Evidence): Hashing {
  const { manifest } = source.snapshot;
  const { bank, tail } = manifest;
  const { lattice, merkle, incremental, delta } = hashSchemeOf(manifest);
  const usual = source.plan.leaves?.missingForms ?? always('blake3WithoutSlot');
  const older = [always('blake3'), ...Object.values(FORMS_OF_1_4), FORMS_OF_1_2, FORMS_OF_1_1];
  // Before its feature, the stop bank's hash was like any other.
  const eahIsInBankHash =
    eahPhase(bank) === 'stop' && !equal(bank.hash, computeBankHash(bank, { deltaHash: source.state.deltaHash }));
  return {
    lattice: lattice ? source.plan.lattice : undefined,
    merkle: merkle || incremental,
    incremental,
    delta,
    eah: !lattice && (Boolean(tail.epochAccountsHash) || eahIsInBankHash),
    forms: followed(source, [usual, ...older]) ?? usual,
    trustsStoredHashes: tail.epochAccountsHash !== undefined,
    capitalization: ownCapitalization(source),
  };
}

function formsFor(draft: Draft, { forms }: Release): FormSchedule {
  if (forms === 'byFeature') return always(draft.holds('accountHashIgnoreSlot') ? 'blake3WithoutSlot' : 'blake3');
  if (!('mainnet' in forms)) return forms;
  return draft.cluster
    ? forms[draft.cluster]
    : (followed(draft.source, [forms.development, ...Object.values(forms)]) ?? forms.development);
}

export function hashingOf(draft: Draft): Hashing {
  const { release, source } = draft;
  if (!release) return ownHashing(source);
  const lattice = draft.holds(release.lattice);
  const plain = release.plainCapitalization;
  return {
    lattice: lattice ? { withRentEpoch: false } : undefined,
    merkle: !lattice || !draft.holds(release.latticeInName),
    incremental: draft.holds(release.incrementalHash),
    delta: !lattice || !draft.holds(release.noDeltaHash),
    eah: !lattice && draft.holds(release.epochAccountsHash),
    forms: formsFor(draft, release),
    trustsStoredHashes: release.trustsStoredHashes,
    capitalization:
      plain === 'unchecked'
        ? ownCapitalization(source)
        : { rule: draft.holds(plain) ? 'sum' : 'withoutSpecial', surplus: 0n },
  };
}

/** Whether every stored hash of the source has been verified, and is one that the loader arrives at too. */
export function storedHashesServe(
  { plan, digest }: Evidence,
  { forms, trustsStoredHashes }: Hashing,
  ofSlot?: bigint,
): boolean {
  if (!plan.leaves || (ofSlot === undefined && !plan.leaves.everySlot)) return false;
  const { forms: seen, missing } = digest.storedHashes;
  if (trustsStoredHashes)
    return missing === 0 || (forms.length === 1 && formAt(plan.leaves.missingForms, 0n) === forms[0].form);
  if (ofSlot === undefined) return missing === 0 && followsSchedule(seen, forms);
  return Object.entries(seen).every(([form, { last }]) => last !== ofSlot || form === formAt(forms, ofSlot));
}

/** Why the bank hash cannot stay, whatever else is done. Undefined if it may. */
export function formConflict(source: Evidence, hashing: Hashing): string | undefined {
  const own = ownHashing(source);
  const { bank } = source.snapshot.manifest;
  const formOf = ({ lattice, delta }: Hashing) =>
    [delta && 'the delta hash', lattice && (lattice.withRentEpoch ? 'an early lattice hash' : 'the lattice hash')]
      .filter(Boolean)
      .join(' and ');
  if (formOf(own) !== formOf(hashing))
    return `the bank hash is made of ${formOf(own)}, where the loader wants ${formOf(hashing)}`;
  if (hashing.delta && !storedHashesServe(source, hashing, bank.slot))
    return "the bank hash is made of account hashes in another form than the loader's";
  if (eahPhase(bank) === 'stop' && own.eah !== hashing.eah)
    return `the bank hash ${own.eah ? 'holds' : 'lacks'} the epoch accounts hash, unlike the loader's`;
  return undefined;
}

import { RENT_SYSVAR, SIMPLE_CAPITALIZATION, SLOT_HISTORY_SYSVAR } from '../bank/addresses.js';
import {
  hasBlockIdField,
  hashSchemeOf,
  hasNoTail,
  isLegacy,
  ordersByWriteVersion,
  usesAccountHashes,
} from '../bank/dialect.js';
import { LATTICE_HASH_FEATURE } from '../bank/features.js';
import { always, FORMS_OF_1_1, FORMS_OF_1_2, FORMS_OF_1_4, type FormSchedule } from '../bank/hash-forms.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { SnapcodecError } from '../errors.js';
import { KeyTable } from '../records/key-table.js';
import type { Survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { TotalsRequest } from '../snapshot/totals/request.js';
import { type PassOptions, totalSnapshot } from '../snapshot/totals/total-snapshot.js';
import type { Totals } from '../snapshot/totals/totals.js';
import type { MismatchOptions } from './allow-mismatch.js';
import { checkBankFields, checkLeader, checkRentSysvar } from './bank-checks.js';
import { bankHashFormOf } from './bank-hash.js';
import {
  checkEpochStakes,
  checkSlotHistory,
  checkStakesCache,
  checkStatusCache,
  checkVoteAccounts,
} from './cache-checks.js';
import { hashMismatches, likelyCause } from './causes.js';
import {
  type Check,
  failures,
  hasFailed,
  type NamedCheck,
  named,
  notApplicable,
  passUnless,
  type Verdict,
} from './check.js';
import type { CheckedSnapshot } from './checked-snapshot.js';
import { hashChecks } from './hash-checks.js';
import { withBaseNames } from './names.js';

export type { CheckedSnapshot };

/** The accounts that the checks read. */
export const CHECKED_ACCOUNTS = [SLOT_HISTORY_SYSVAR, RENT_SYSVAR, SIMPLE_CAPITALIZATION, LATTICE_HASH_FEATURE];

/** Returns the forms that a stored hash of zero may stand for, the likeliest first. */
function formsOfMissingHashes(manifest: Manifest): FormSchedule[] {
  if (hasNoTail(manifest))
    return [always('blake3'), ...Object.values(FORMS_OF_1_4), FORMS_OF_1_2, FORMS_OF_1_1, always('sha256')];
  if (ordersByWriteVersion(manifest)) return [always('blake3')];
  const mayHashSlot = manifest.tail.versionedEpochStakes === undefined;
  return mayHashSlot ? [always('blake3WithoutSlot'), always('blake3')] : [always('blake3WithoutSlot')];
}

/** What a caller wants to learn in the same pass. */
export interface Extras extends Pick<PassOptions, 'write'>, Pick<TotalsRequest, 'partition' | 'matches'> {
  /** Accounts to have at hand in `state`. */
  watch?: readonly Uint8Array[];
  /** The caller will not read the archives afterwards, so a pipe or a download need not be kept on disk. */
  isLastUse?: boolean;
}

function firstRequest({ parts, manifest }: Snapshot, { watch = [], partition, matches }: Extras): TotalsRequest {
  const schemes = parts.map((part) => hashSchemeOf(part.manifest));
  const leaves = {
    slots: parts.map((part) => part.manifest.bank.slot),
    everySlot: schemes.some(({ merkle, incremental }) => merkle || incremental),
    missingForms: formsOfMissingHashes(manifest)[0],
  };
  return {
    lattice: schemes.some(({ lattice }) => lattice) ? { withRentEpoch: false } : undefined,
    leaves: schemes.some(usesAccountHashes) ? leaves : undefined,
    watched: KeyTable.of([...CHECKED_ACCOUNTS, ...watch]).share(),
    partition,
    matches,
  };
}

/** Nothing in an archive says which of some rare hash forms it uses. They cost a pass each, so only a failure tries them. */
function otherRequests({ snapshot, request, totals, checks }: CheckedSnapshot): TotalsRequest[] {
  const { leaves } = request;
  if (!leaves || totals.storedHashes.wrong > 0) return [];
  if (hasFailed(checks, ...withBaseNames('lattice-hash'))) {
    const baseProvesForm = checks.some(({ name, status }) => name === 'base-lattice-hash' && status === 'pass');
    return baseProvesForm ? [] : [{ ...request, lattice: { withRentEpoch: true } }];
  }
  const merkleFailed = hasFailed(checks, ...withBaseNames('accounts-hash'), 'incremental-hash');
  if (!merkleFailed || totals.storedHashes.missing === 0) return [];
  const others = formsOfMissingHashes(snapshot.manifest).slice(1);
  return others.map((missingForms) => ({ ...request, leaves: { ...leaves, missingForms } }));
}

/** Tells from the manifest alone whether `otherRequests` can come up with anything. */
function mayNeedOtherRequests({ manifest }: Snapshot, { lattice, leaves }: TotalsRequest): boolean {
  return leaves !== undefined && (lattice !== undefined || formsOfMissingHashes(manifest).length > 1);
}

function checkStorages({ inventory }: Survey): Verdict {
  const { emptyStorage, dirtyTombstone } = inventory.quirks;
  return passUnless(
    [
      emptyStorage && `${emptyStorage.first} is empty`,
      dirtyTombstone && `the deleted account in ${dirtyTombstone.first} still has data, an owner or flags`,
    ],
    `${inventory.records} well-formed records in ${inventory.storages} storages`,
  );
}

/** Checks the bank and its caches, which no hash covers. */
export function bankChecks(manifest: Manifest, statusCache: StatusCache, totals: Totals): NamedCheck[] {
  const state = totals.states[totals.states.length - 1];
  // Cutting off the tail makes any manifest look old, but cannot change the form of the accounts' hashes.
  const legacy = isLegacy(manifest) && !totals.storedHashes.forms.blake3WithoutSlot;
  const from41 = (check: () => Verdict) =>
    hasBlockIdField(manifest) ? check() : notApplicable('checked only in manifests from Agave 4.1');
  return named({
    'bank-fields': checkBankFields(manifest),
    'status-cache': checkStatusCache(manifest, statusCache),
    'slot-history': checkSlotHistory(manifest, statusCache, state, legacy),
    'epoch-stakes': checkEpochStakes(manifest),
    'stakes-cache': checkStakesCache(manifest, totals.stakes, legacy),
    'vote-accounts': checkVoteAccounts(manifest, legacy),
    'rent-sysvar': from41(() => checkRentSysvar(state)),
    leader: from41(() => checkLeader(manifest)),
  });
}

async function gather(snapshot: Snapshot, request: TotalsRequest, pass?: PassOptions): Promise<CheckedSnapshot> {
  const { parts, manifest } = snapshot;
  const { survey: surveyed, totals } = await totalSnapshot(snapshot, request, pass);
  const state = totals.states[parts.length - 1];
  const checks = [
    ...named({ storages: checkStorages(surveyed) }),
    ...hashChecks(surveyed, totals),
    ...bankChecks(manifest, snapshot.newest.statusCache, totals),
  ];
  const bankHashForm = bankHashFormOf(snapshot, parts.length - 1, state);
  return { snapshot, survey: surveyed, request, totals, state, bankHashForm, checks, mismatches: [] };
}

/** Runs every check that needs nothing but the snapshot. */
export async function runChecks(snapshot: Snapshot, extras: Extras = {}): Promise<CheckedSnapshot> {
  const usual = firstRequest(snapshot, extras);
  const isLastPass = extras.isLastUse && !mayNeedOtherRequests(snapshot, usual);
  const first = await gather(snapshot, usual, { isLastPass, write: extras.write });
  for (const request of otherRequests(first)) {
    const other = await gather(snapshot, request);
    if (failures(other.checks).length < failures(first.checks).length) return other;
  }
  return first;
}

/** Returns the error for the failures among `checks`, if there are any. */
export function verificationError(checked: CheckedSnapshot, checks: readonly Check[]): SnapcodecError | undefined {
  const [first, ...others] = failures(checks);
  if (!first) return undefined;
  const also = others.length > 0 ? `; also failed: ${others.map(({ name }) => name).join(', ')}` : '';
  const cause = likelyCause(checked);
  const reason = `check ${first.name} failed: ${first.detail}${also}${cause ? `. ${cause}` : ''}`;
  return new SnapcodecError('VERIFICATION_FAILED', reason, { file: checked.snapshot.newest.archive.label });
}

/** Runs the checks for an operation that must not go on with a damaged snapshot, and throws if one fails. */
export async function requireIntact(
  snapshot: Snapshot,
  extras: Extras = {},
  { allowMismatch }: MismatchOptions = {},
): Promise<CheckedSnapshot> {
  const checked = await runChecks(snapshot, extras);
  const mismatches = allowMismatch ? hashMismatches(checked) : [];
  const unexcused = checked.checks.filter((check) => !mismatches.includes(check));
  const error = verificationError(checked, unexcused);
  if (error) throw error;
  return { ...checked, mismatches };
}

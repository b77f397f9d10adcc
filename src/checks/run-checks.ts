import { RENT_SYSVAR, SIMPLE_CAPITALIZATION, SLOT_HISTORY_SYSVAR } from '../bank/addresses.js';
import {
  hasBlockIdField,
  hashSchemeOf,
  hasNoTail,
  isLegacy,
  ordersByWriteVersion,
  usesAccountHashes,
} from '../bank/dialect.js';
import { always, FORMS_OF_1_1, FORMS_OF_1_2, FORMS_OF_1_4, type FormSchedule } from '../bank/hash-forms.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import { SnapcodecError } from '../errors.js';
import { KeyTable } from '../records/key-table.js';
import { type Survey, survey } from '../snapshot/dedupe/survey.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import { scan } from '../snapshot/scan/scan.js';
import { type TotalsRequest, totalsTask } from '../snapshot/totals/batch-totals.js';
import { type StateTotals, type Totals, TotalsAccumulator } from '../snapshot/totals/totals.js';
import { checkBankFields, checkLeader, checkRentSysvar } from './bank-checks.js';
import {
  checkEpochStakes,
  checkSlotHistory,
  checkStakesCache,
  checkStatusCache,
  checkVoteAccounts,
} from './cache-checks.js';
import type { Check } from './check.js';
import { failures, named, passUnless, skip, type Verdict } from './check.js';
import { hashChecks } from './hash-checks.js';

/** A snapshot that has been read twice: once to find the winning records, once to hash them. */
export interface CheckedSnapshot {
  snapshot: Snapshot;
  survey: Survey;
  /** The plan that fits the snapshot, and what it gave. */
  request: TotalsRequest;
  totals: Totals;
  /** The last of `digest.states`. */
  state: StateTotals;
  checks: Check[];
}

/** The accounts that the checks read. */
export const CHECKED_ACCOUNTS = [SLOT_HISTORY_SYSVAR, RENT_SYSVAR, SIMPLE_CAPITALIZATION];

/** What a stored hash of zero may stand for, the likeliest first. */
function formsOfMissingHashes(manifest: Manifest): FormSchedule[] {
  if (hasNoTail(manifest))
    return [always('blake3'), ...Object.values(FORMS_OF_1_4), FORMS_OF_1_2, FORMS_OF_1_1, always('sha256')];
  if (ordersByWriteVersion(manifest)) return [always('blake3')];
  const mayHashSlot = manifest.tail.versionedEpochStakes === undefined;
  return mayHashSlot ? [always('blake3WithoutSlot'), always('blake3')] : [always('blake3WithoutSlot')];
}

/** What a caller wants to learn in the same pass. */
export interface Extras {
  /** Accounts to have at hand in `state`. */
  watch?: readonly Uint8Array[];
  partition?: TotalsRequest['partition'];
}

function firstRequest({ parts, manifest }: Snapshot, { watch = [], partition }: Extras): TotalsRequest {
  const schemes = parts.map((part) => hashSchemeOf(part.manifest));
  const leaves = {
    slots: parts.map((part) => part.manifest.bank.slot),
    everySlot: schemes.some(({ merkle, incremental }) => merkle || incremental),
    missingForms: formsOfMissingHashes(manifest)[0],
  };
  return {
    lattice: schemes.some(({ lattice }) => lattice) ? { withRentEpoch: false } : undefined,
    leaves: schemes.some(usesAccountHashes) ? leaves : undefined,
    auditStakes: true,
    watched: KeyTable.of([...CHECKED_ACCOUNTS, ...watch]).share(),
    partition,
  };
}

/** Nothing in an archive says which of some rare hash forms it uses. They cost a pass each, so only a failure tries them. */
function otherRequests({ snapshot, request, totals, checks }: CheckedSnapshot): TotalsRequest[] {
  const failed = (pattern: RegExp) => failures(checks).some(({ name }) => pattern.test(name));
  const { leaves } = request;
  if (!leaves || totals.storedHashes.wrong > 0) return [];
  if (failed(/lattice-hash/)) return [{ ...request, lattice: { withRentEpoch: true } }];
  if (!failed(/(accounts|incremental)-hash/) || totals.storedHashes.missing === 0) return [];
  const others = formsOfMissingHashes(snapshot.manifest).slice(1);
  return others.map((missingForms) => ({ ...request, leaves: { ...leaves, missingForms } }));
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

/** The checks of the bank and its caches, which no hash covers. */
export function bankChecks(manifest: Manifest, statusCache: StatusCache, totals: Totals): Check[] {
  const state = totals.states[totals.states.length - 1];
  const legacy = isLegacy(manifest);
  const from41 = (check: () => Verdict) => (hasBlockIdField(manifest) ? check() : skip('demanded only from Agave 4.1'));
  return named({
    'bank-fields': checkBankFields(manifest),
    'status-cache': checkStatusCache(manifest, statusCache),
    'slot-history': checkSlotHistory(manifest, statusCache, state, legacy),
    'epoch-stakes': checkEpochStakes(manifest),
    'stakes-cache': totals.stakes ? checkStakesCache(manifest, totals.stakes, legacy) : skip('not asked for'),
    'vote-accounts': checkVoteAccounts(manifest),
    'rent-sysvar': from41(() => checkRentSysvar(state)),
    leader: from41(() => checkLeader(manifest)),
  });
}

async function gather(surveyed: Survey, request: TotalsRequest): Promise<CheckedSnapshot> {
  const { snapshot, inventory } = surveyed;
  const { context, parts, manifest } = snapshot;
  const accumulator = new TotalsAccumulator(context, request, inventory.storages);
  for await (const totals of scan(surveyed, 'hashing', (batch) =>
    context.workers.run(totalsTask, { batch, request }),
  )) {
    accumulator.add(totals);
  }
  const totals = await accumulator.finish(parts.length, manifest.bank.stakes);
  const state = totals.states[parts.length - 1];
  const checks = [
    ...named({ storages: checkStorages(surveyed) }),
    ...hashChecks(surveyed, totals),
    ...bankChecks(manifest, snapshot.newest.statusCache, totals),
  ];
  return { snapshot, survey: surveyed, request, totals, state, checks };
}

/** Runs every check that needs nothing but the snapshot. */
export async function runChecks(snapshot: Snapshot, extras: Extras = {}): Promise<CheckedSnapshot> {
  const first = await gather(await survey(snapshot), firstRequest(snapshot, extras));
  for (const request of otherRequests(first)) {
    const other = await gather(first.survey, request);
    if (failures(other.checks).length < failures(first.checks).length) return other;
  }
  return first;
}

/** The error for the checks that failed, if any did. */
export function verificationError({ newest, isPair, manifest }: Snapshot, checks: Check[]): SnapcodecError | undefined {
  const [first, ...others] = failures(checks);
  if (!first) return undefined;
  const also = others.length > 0 ? `; also failed: ${others.map(({ name }) => name).join(', ')}` : '';
  const lacksAccounts = failures(checks).some(
    ({ name, detail }) => name === 'capitalization' && detail.endsWith('fewer'),
  );
  const mayBeIncremental = lacksAccounts && !isPair && !newest.archive.name && !manifest.tail.incrementalPersistence;
  const hint = mayBeIncremental ? '. If this is a renamed incremental archive, give its full archive with it' : '';
  return new SnapcodecError('VERIFICATION_FAILED', `check ${first.name} failed: ${first.detail}${also}${hint}`, {
    file: newest.archive.label,
  });
}

/** `examine`, for an operation that must not go on with a damaged snapshot. */
export async function requireIntact(snapshot: Snapshot, extras: Extras = {}): Promise<CheckedSnapshot> {
  const checked = await runChecks(snapshot, extras);
  const error = verificationError(snapshot, checked.checks);
  if (error) throw error;
  return checked;
}

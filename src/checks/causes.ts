// A failed hash says only that something is wrong. The pattern of failures often points to a cause other than damage.
import { hasMisplacedForm } from '../bank/hash-forms.js';
import { snapshotHashOf } from '../bank/identity.js';
import { equal } from '../binary/bytes.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { Tally } from '../snapshot/totals/tally.js';
import { describeOccurrences } from '../snapshot/warnings.js';
import { failures, hasFailed, type NamedCheck } from './check.js';
import type { CheckedSnapshot } from './checked-snapshot.js';
import { baseFault } from './hash-checks.js';
import { type ArchiveCheckName, baseName, type CheckName, withBaseNames } from './names.js';

const STATE_HASHES: ArchiveCheckName[] = ['lattice-hash', 'accounts-hash', 'delta-hash'];

/** One of these fails whenever the accounts are not the ones that the manifest's hashes were made from. */
const ACCOUNT_HASHES: CheckName[] = [...withBaseNames(...STATE_HASHES), 'incremental-hash'];

/** These can fail merely because one of `ACCOUNT_HASHES` does. */
const CONSEQUENCES: CheckName[] = [
  ...withBaseNames('epoch-accounts-hash', 'bank-hash', 'name', 'capitalization'),
  'stored-hashes',
];

export function mayBeLoneIncremental({ isPair, newest, manifest }: Snapshot, tally: Tally): boolean {
  return !isPair && !newest.archive.name && tally.lamports < manifest.bank.capitalization;
}

function isMisnamed({ parts }: Snapshot): boolean {
  return parts.some(
    ({ archive: { name }, manifest }) =>
      name && (name.slot !== manifest.bank.slot || !equal(name.hash, snapshotHashOf(manifest))),
  );
}

/** Whether the lamports do not add up, and nothing states the base that the newest archive needs. */
function mayLackItsBase({ snapshot, state, checks }: CheckedSnapshot): boolean {
  return (
    hasFailed(checks, 'capitalization') && (snapshot.hasUnknownBase || mayBeLoneIncremental(snapshot, state.tally))
  );
}

/**
 * Returns the failures that `allowMismatch` excuses: the accounts do not give the manifest's hashes. It excuses no wrong
 * base or file name, and no bank that disagrees with its accounts, since new hashes would not make those right.
 */
export function hashMismatches(checked: CheckedSnapshot): NamedCheck[] {
  const { snapshot, totals, checks } = checked;
  const hasOtherFault =
    isMisnamed(snapshot) ||
    baseFault(snapshot) ||
    mayLackItsBase(checked) ||
    hasMisplacedForm(totals.storedHashes.forms);
  if (hasOtherFault || !hasFailed(checks, ...ACCOUNT_HASHES)) return [];
  return failures(checks).filter(({ name }) => ACCOUNT_HASHES.includes(name) || CONSEQUENCES.includes(name));
}

/** Returns a sentence on what, apart from damage, could explain the failed checks. */
export function likelyCause(checked: CheckedSnapshot): string | undefined {
  const { snapshot, survey, state, checks } = checked;
  if (!hasFailed(checks, ...ACCOUNT_HASHES)) return undefined;
  const { absentStorage, shortStorage } = survey.inventory.quirks;
  if (absentStorage)
    return `The archive lacks a storage that its manifest lists: ${describeOccurrences(absentStorage)}`;
  const lamportsDiffer = hasFailed(checks, ...withBaseNames('capitalization'));
  if (shortStorage && lamportsDiffer)
    return `A storage is shorter than its listed length: ${describeOccurrences(shortStorage)}`;
  if (lamportsDiffer && mayBeLoneIncremental(snapshot, state.tally))
    return 'If this is a renamed incremental archive, give its full archive with it';
  const baseIsSound = snapshot.isPair && !hasFailed(checks, ...STATE_HASHES.map(baseName));
  if (baseIsSound && !hasFailed(checks, 'stored-hashes'))
    return `The full archive of slot ${snapshot.parts[0].manifest.bank.slot} is sound, so the incremental builds on another base, or is damaged`;
  const onlyHashesFail = hashMismatches(checked).length === failures(checks).length;
  if (lamportsDiffer || hasFailed(checks, 'stored-hashes') || !onlyHashesFail) return undefined;
  return 'The lamports still add up, so either an account is damaged or the snapshot is minimized: `create-snapshot --minimized` drops accounts and keeps the old hashes. For a minimized one, pass --allow-mismatch to migrate, fork or restore';
}

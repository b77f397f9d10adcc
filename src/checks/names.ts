// Each table gives, for every check, the releases whose validators make it when they load a snapshot.

/** These are also made for the full archive of a pair, where their names begin with `base-`. */
const ARCHIVE_CHECKS = {
  'lattice-hash': 'from 2.2',
  'accounts-hash': 'up to 2.3',
  'delta-hash': 'up to 2.3, through the bank hash',
  'epoch-accounts-hash': 'no release',
  capitalization: 'from 1.3 to 2.3, and from 4.1',
  'bank-hash': 'every release',
  name: 'every release',
};

const SNAPSHOT_CHECKS = {
  storages: 'every release',
  'stored-hashes': 'up to 1.8',
  'incremental-hash': 'from 1.16 to 2.3',
  'bank-fields': 'from 1.3',
  'status-cache': 'from 1.10',
  'slot-history': 'from 1.10',
  'epoch-stakes': 'from 2.0',
  'stakes-cache': '1.11, 1.12, and from 1.14',
  'vote-accounts': 'from 4.3',
  'rent-sysvar': 'from 4.0',
  leader: 'from 4.1',
  genesis: 'from 1.3',
};

/** The user asks for these, so no release demands them. */
type RequestedCheckName = 'expected-hash' | 'expected-base-hash' | 'expected-bank-hash' | 'loads';

export type ArchiveCheckName = keyof typeof ARCHIVE_CHECKS;
export type CheckName =
  ArchiveCheckName | `base-${ArchiveCheckName}` | keyof typeof SNAPSHOT_CHECKS | RequestedCheckName;

export function baseName(name: ArchiveCheckName): CheckName {
  return `base-${name}`;
}

/** Returns the names, each followed by that of the same check of a pair's full archive. */
export function withBaseNames(...names: ArchiveCheckName[]): CheckName[] {
  return names.flatMap((name) => [name, baseName(name)]);
}

const DEMANDS: Partial<Record<CheckName, string>> = {
  ...ARCHIVE_CHECKS,
  ...Object.fromEntries(Object.entries(ARCHIVE_CHECKS).map(([name, by]) => [baseName(name as ArchiveCheckName), by])),
  ...SNAPSHOT_CHECKS,
};

export function demandedBy(name: CheckName): string {
  return DEMANDS[name] ?? 'the caller';
}

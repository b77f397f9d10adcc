// The archives that a reader must refuse. Each has one fault.
import { toBase58 } from '../../../binary/base58.js';
import { concat, copyOf, equal, U64_MAX, u64Bytes } from '../../../binary/bytes.js';
import { type SmallArchive, type SmallEntry, storageList } from '../../../builder/archive.js';
import { named } from '../../../builder/cluster.js';
import { DATA_LENGTH, EXECUTABLE, type StoredAccount } from '../../../records/layout.js';
import { type Case, changing, isManifest, isStatusCache, isVersion } from './case.js';

function invalid(release: string, fault: string, description: string, more: Partial<Case>): Case {
  return { name: `invalid-${release}-${fault}`, release, fault, description, churn: true, ...more };
}

const without = (test: (entry: SmallEntry) => boolean) => (entries: SmallEntry[]) =>
  entries.filter((entry) => !test(entry));
const text = (value: string) => new TextEncoder().encode(value);
/** The storage with most of the accounts. */
const isMain = ({ path }: SmallEntry) => path.startsWith('accounts/5.');

function withBytes(bytes: Uint8Array, at: number, added: Uint8Array): Uint8Array {
  const changed = copyOf(bytes);
  changed.set(added, at);
  return changed;
}

const flipped = (bytes: Uint8Array, at: number) => withBytes(bytes, at, Uint8Array.of(bytes[at] ^ 1));

/** Changes the only record of an account. */
function altering(name: string, change: (account: StoredAccount) => Partial<StoredAccount>): Case['archive'] {
  return ({ storages }, of) => {
    for (const account of storages.flatMap(({ accounts }) => accounts))
      if (equal(account.pubkey, of.key(name))) Object.assign(account, change(account));
  };
}

const alteredData = altering('data 165', ({ data }) => ({ data: flipped(data, 100) }));

function relist(archive: SmallArchive): void {
  archive.manifest.accountsDb.storages = storageList(archive.storages);
}

const lostTombstone: Case['archive'] = (archive, of) => {
  const isLost = ({ pubkey, lamports }: StoredAccount) =>
    lamports === 0n && [of.key('deleted'), of.key('wallet 0')].some((key) => equal(key, pubkey));
  for (const storage of archive.storages) storage.accounts = storage.accounts.filter((account) => !isLost(account));
  relist(archive);
};

const container = [
  invalid('4.4', 'truncated-file', 'the compressed stream stops short', {
    file: async (tar, pack) => (await pack(tar)).subarray(0, -500),
  }),
  invalid('1.18', 'truncated-tar', 'the compression is whole, but the tar in it ends inside an entry', {
    file: (tar, pack) => pack(tar.subarray(0, -5000)),
  }),
  invalid('1.1', 'damaged-compression', 'one bit of the bzip2 stream is flipped', {
    file: async (tar, pack) => flipped(await pack(tar), 2000),
  }),
  invalid('1.18', 'tar-checksum', 'the first header does not match its checksum', {
    file: (tar, pack) => pack(flipped(tar, 140)),
  }),
  invalid('4.4', 'escaping-path', 'an entry leads out of the folder', {
    entries: (entries) => [...entries, { path: 'accounts/../../snapcodec-escaped', bytes: text('harmless') }],
  }),
  invalid('4.4', 'unknown-version', 'no release has this version', {
    entries: changing(isVersion, () => text('9.9.9')),
  }),
  invalid('4.4', 'no-version', 'the version entry is missing', { entries: without(isVersion) }),
  invalid('1.18', 'no-manifest', 'the manifest is missing', { entries: without(isManifest) }),
  invalid('4.4', 'no-status-cache', 'the status cache is missing', { entries: without(isStatusCache) }),
  invalid('4.4', 'no-base', 'an incremental archive comes alone', { incremental: true, withoutBase: true }),
];

/** The count of blockhashes follows an index and an optional hash. */
const FIRST_COUNT = 8 + 1 + 32;

const encoding = [
  invalid('1.18', 'truncated-manifest', 'the manifest ends inside the bank', {
    entries: changing(isManifest, (bytes) => bytes.subarray(0, 1000)),
  }),
  invalid('4.4', 'huge-count', 'the manifest claims 2^40 blockhashes', {
    entries: changing(isManifest, (bytes) => withBytes(bytes, FIRST_COUNT, u64Bytes(2n ** 40n))),
  }),
  invalid('4.4', 'status-cache-bytes', 'bytes follow the end of the status cache', {
    entries: changing(isStatusCache, (bytes) => concat([bytes, text('more')])),
  }),
];

const storages = [
  invalid('1.18', 'missing-storage', 'a listed storage is missing', { entries: without(isMain) }),
  invalid('1.18', 'short-storage', 'a storage is shorter than its listed length', {
    entries: changing(isMain, (bytes) => bytes.subarray(0, -64)),
  }),
  invalid('1.18', 'huge-account', 'a record claims 2^64-1 bytes of data', {
    entries: changing(isMain, (bytes) => withBytes(bytes, DATA_LENGTH, u64Bytes(U64_MAX))),
  }),
  invalid('1.18', 'executable-byte', "a record's executable flag is 2", {
    entries: changing(isMain, (bytes) => withBytes(bytes, EXECUTABLE, Uint8Array.of(2))),
  }),
];

const hashes = [
  ...['1.1', '1.2', '1.4', '1.9', '1.18', '4.4'].map((release) =>
    invalid(release, 'altered-data', "one bit of an account's data is flipped, and every hash left as it was", {
      archive: alteredData,
    }),
  ),
  invalid('1.18', 'altered-rent-epoch', "an account's rent epoch is changed, and its stored hash cleared", {
    archive: altering('data 8', () => ({ rentEpoch: 77n, storedHash: new Uint8Array(32) })),
  }),
  invalid('4.4', 'lost-tombstone', 'a deleted account is back', { archive: lostTombstone }),
  invalid('1.18', 'lost-tombstone', 'the incremental lacks the deletion of an account of its base', {
    incremental: true,
    features: ['incrementalHash'],
    archive: lostTombstone,
  }),
  ...['1.18', '4.4'].flatMap((release) => [
    invalid(release, 'bank-hash', 'the bank hash does not follow from the bank', {
      archive({ manifest: { bank } }) {
        bank.hash = flipped(bank.hash, 0);
      },
    }),
    invalid(release, 'capitalization', 'the bank states one lamport too many', {
      archive({ manifest: { bank } }) {
        bank.capitalization++;
      },
    }),
    invalid(release, 'name-hash', "the hash in the file name is not the snapshot's", {
      fileName: (name) => name.replace(/\w+(?=\.tar)/, toBase58(named('another snapshot'))),
    }),
  ]),
];

export const INVALID: Case[] = [...container, ...encoding, ...storages, ...hashes];

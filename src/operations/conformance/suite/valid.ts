// The archives that a reader must accept.
import { concat, u64Bytes } from '../../../binary/bytes.js';
import { Float64 } from '../../../binary/scalars.js';
import type { SmallArchive, SmallEntry } from '../../../builder/archive.js';
import { exemptAccount, named } from '../../../builder/cluster.js';
import { encodeRecord } from '../../../records/layout.js';
import type { Feature } from '../../../releases/features.js';
import { type Case, changing, isManifest, isStorage, isVersion } from './case.js';

function valid(release: string, topic: string, description: string, more: Partial<Case> = {}): Case {
  return { name: `${release}-${topic}`, release, description, churn: true, ...more };
}

/** Each text says where the dialect's manifest ends, and how it hashes. */
const DIALECTS: Record<string, string> = {
  '1.1': 'version 1.1.0; SHA-256 account hashes without the owner',
  '1.2': 'no tail; SHA-256 account hashes without the owner',
  '1.4': 'no tail; SHA-256 account hashes in slot 0 and BLAKE3 after it; sysvars are no part of the capitalization',
  '1.9': 'no tail; BLAKE3 account hashes with the slot',
  '1.14': 'the tail ends at lamportsPerSignature; the delta hash is not stated',
  '1.18': 'the tail ends at epochAccountsHash; BLAKE3 account hashes without the slot',
  '2.0': 'the tail ends at epochAccountsHash, in the last release that writes no more',
  '2.1': 'the tail ends at versionedEpochStakes, which holds the epoch stakes',
  '3.0': 'the tail ends at accountsLtHash; the lattice hash alone',
  '4.3': 'the tail ends at blockId, in the last release that lists its storages',
  '4.4': 'the tail ends at blockId; bank.epoch is 0 and must be derived',
};

const dialects = Object.entries(DIALECTS).map(([release, traits]) =>
  valid(release, 'tombstones', `rewritten, deleted and recreated accounts; ${traits}`),
);

const plain = ['1.1', '1.18', '4.4'].map((release) =>
  valid(release, 'plain', 'each account is stored once', { churn: false }),
);

const LATTICE: Feature[] = ['accountsLtHash', 'removeAccountsDeltaHash', 'snapshotsLtHash'];
/** This slot lies in the middle half of the second epoch, where a snapshot has an epoch accounts hash. */
const IN_EAH_WINDOW = 11_000n;

const hashes = [
  valid('1.18', 'epoch-accounts-hash', "the file name's hash takes in the epoch accounts hash", {
    slot: IN_EAH_WINDOW,
  }),
  valid('1.18', 'hard-fork', 'the bank hash takes in a hard fork', {
    slot: 9001n,
    hardForks: [
      { slot: 10n, count: 1n },
      { slot: 9001n, count: 2n },
    ],
  }),
  valid('1.18', 'no-stored-hashes', 'the hashes stored with the accounts are zero', {
    archive({ storages }) {
      for (const account of storages.flatMap(({ accounts }) => accounts)) account.storedHash = new Uint8Array(32);
    },
  }),
  valid('2.2', 'both-hashes', 'the lattice hash beside the Merkle hashes', { features: ['accountsLtHash'] }),
  valid('2.3', 'lattice', 'the lattice hash alone, by features', { features: LATTICE }),
];

const incrementals = [
  valid('1.9', 'incremental', 'a pair whose hash covers all accounts', { incremental: true }),
  valid('1.18', 'incremental', "a pair whose hash covers the incremental's accounts", {
    incremental: true,
    features: ['incrementalHash'],
  }),
  valid('4.4', 'incremental', 'a pair that only the file names show to be one', { incremental: true }),
];

const compressions = [
  ...(['bzip2', 'gzip', 'lz4', 'none'] as const).map((compression) =>
    valid('1.18', compression === 'none' ? 'tar' : compression, `compression: ${compression}`, { compression }),
  ),
  valid('4.4', 'lz4', 'compression: lz4', { compression: 'lz4' }),
  valid('4.4', 'zstd-frames', 'two zstd frames that meet inside an entry, with a skippable frame between them', {
    async file(tar, pack) {
      const skippable = Uint8Array.of(0x50, 0x2a, 0x4d, 0x18, 3, 0, 0, 0, 1, 2, 3);
      return concat([await pack(tar.subarray(0, 3001)), skippable, await pack(tar.subarray(3001))]);
    },
  }),
];

/** Orders the entries as releases up to early 1.10 did. */
function storagesFirst(entries: SmallEntry[]): SmallEntry[] {
  const rank = (entry: SmallEntry) => (entry.path.startsWith('accounts') ? 0 : isVersion(entry) ? 2 : 1);
  return entries.toSorted((a, b) => rank(a) - rank(b));
}

function newestFirst(entries: SmallEntry[]): SmallEntry[] {
  return [...entries.filter((entry) => !isStorage(entry)), ...entries.filter(isStorage).reverse()];
}

const orders = [
  ...['1.1', '1.9', '4.4'].map((release) =>
    valid(release, 'storages-first', 'the storages come first and the version last', { entries: storagesFirst }),
  ),
  ...['1.18', '4.4'].map((release) =>
    valid(release, 'newest-first', 'superseded records come after those that replace them', { entries: newestFirst }),
  ),
  valid('4.4', 'no-directories', 'the tar has no entries for directories', {
    entries: (entries) => entries.filter(({ bytes }) => bytes),
  }),
];

const STALE_RECORD = encodeRecord(exemptAccount(named('stale'), named('stale owner'), new Uint8Array(50)));

const storages = [
  valid('1.4', 'shared-slot', 'a slot has two storages, and the higher write version wins', {
    repeats: 'in a slot',
    entries: newestFirst,
  }),
  valid('1.18', 'repeated-pubkey', 'a storage holds a pubkey twice, and the later record wins', {
    repeats: 'in a storage',
  }),
  valid('1.18', 'stale-records', 'the files go on past their listed lengths, with a record that does not count', {
    entries: changing(isStorage, (bytes) => concat([bytes, STALE_RECORD, new Uint8Array(512)])),
  }),
  valid('4.4', 'no-storage-list', "the manifest lists no storages, so each file's size is its length", {
    archive({ manifest }) {
      manifest.accountsDb.storages = [];
    },
  }),
];

const tails = [
  valid('1.9', 'short-tail', 'the tail ends at historicalRootsWithHash', {
    archive({ manifest }) {
      manifest.tail = { historicalRoots: [], historicalRootsWithHash: [] };
    },
  }),
  valid('4.4', 'unknown-tail', 'a later release has appended a field to the manifest', {
    entries: changing(isManifest, (bytes) => concat([bytes, Uint8Array.of(1), u64Bytes(42n)])),
  }),
];

const versions = [
  valid('1.1', '', 'the epoch stakes lack three fields', { name: '1.0-version-1.0.0', version: '1.0.0' }),
  valid('1.2', 'version-1.1.0', 'the older version, which 1.2 still reads', { version: '1.1.0' }),
  valid('1.9', '', 'hot files of revision A, with stored hashes', { name: 'hot-v1-revision-a', version: 'hot-v1' }),
  valid('4.4', '', 'hot files of revision B, as a pair', {
    name: 'hot-v1-revision-b',
    version: 'hot-v1',
    incremental: true,
  }),
];

export const VALID: Case[] = [
  ...plain,
  ...dialects,
  ...hashes,
  ...incrementals,
  ...compressions,
  ...orders,
  ...storages,
  ...tails,
  ...versions,
];

/** These fields are zero or empty in every case above and no hash covers them, so a codec could lose them unseen. */
function fillIdleFields({ manifest: { bank, accountsDb, tail } }: SmallArchive): void {
  const [first, second] = [named('first'), named('second')];
  Object.assign(bank, { collectorFees: 11n, collectedRent: 12n, feeCalculator: 13n, accountsDataLen: 14n });
  bank.hashesPerTick = 15n;
  bank.inflation = { ...bank.inflation, storage: Float64.of(0.1) };
  bank.unusedAccounts = { validators: [first], archivers: [second], points: [{ key: first, value: 16n }] };
  const stakeHistory = [{ epoch: 0n, effective: 17n, activating: 18n, deactivating: 19n }];
  bank.stakes = { ...bank.stakes, unused: 20n, stakeHistory };
  accountsDb.stats = {
    numUpdatedAccounts: 21n,
    numRemovedAccounts: 22n,
    numLamportsStored: 23n,
    totalDataLen: 24n,
    numExecutableAccounts: 25n,
  };
  if (tail.historicalRoots)
    Object.assign(tail, { historicalRoots: [26n], historicalRootsWithHash: [{ key: 27n, value: second }] });
}

/** The cases that concern a codec, which never sees how the tar is ordered or compressed. */
export const CODEC_SAMPLES: Case[] = [
  ...dialects.map((each) => ({ ...each, archive: fillIdleFields })),
  ...hashes,
  ...incrementals,
  ...storages,
  ...tails,
];

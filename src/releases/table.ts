import { always, FORMS_OF_1_1, FORMS_OF_1_2, FORMS_OF_1_4 } from '../bank/hash-forms.js';
import { LARGEST_ACCOUNT } from '../bank/units.js';
import { listCodecs } from '../codecs/dispatcher.js';
import { SnapcodecError } from '../errors.js';
import * as programs from './builtins.js';
import type { Release } from './release.js';

/** What the first row starts from. */
const BASELINE: Omit<Release, 'id'> = {
  versions: ['1.1.0'],
  compressions: ['bzip2'],
  takesMisnamedTar: true,
  takesIncrementals: false,
  takesSparseMetadata: false,
  takesSparseStorages: true,
  needsExactVersion: false,
  needsManifestFirst: false,
  needsStorageList: true,
  takesAbsentStorage: true,
  readsPastListedLength: false,
  needsOneStoragePerSlot: false,
  needsDistinctWriteVersions: true,
  needsDistinctPubkeys: false,
  forms: FORMS_OF_1_1,
  trustsStoredHashes: false,
  statesDeltaHash: false,
  recomputesMerkleRoot: true,
  incrementalHash: false,
  epochAccountsHash: false,
  lattice: false,
  latticeInName: false,
  noDeltaHash: false,
  hashesRentPartition: false,
  skipsRentRewrites: false,
  plainCapitalization: 'unchecked',
  readsTail: 'none',
  writesTail: 'none',
  needsBlockId: false,
  takesZeroBlockId: true,
  takesPayoutInTail: false,
  takesPayoutInSysvar: false,
  takesEpochStakesInBank: true,
  keepsEpochDelegations: true,
  takesUnstakedVoters: true,
  needsOldBankFields: true,
  writesOldBankFields: true,
  dividesBySegment: true,
  takesBlockhashGaps: true,
  checksStakesCache: false,
  checksVoteAccounts: false,
  checksLeader: false,
  needsBoundedEpoch: false,
  fewestSlotsPerEpoch: 1n,
  checksGenesis: false,
  knowsDevelopmentCluster: false,
  slotTimeFrom: 'genesis',
  hashesPerTickFromGenesis: true,
  alpenglow: false,
  checksStatusSlots: false,
  needsBlockhashGroup: false,
  errorNumbering: '1.13',
  lastErrors: [14, 29],
  builtins: programs.BUILTINS_1_1,
  needsBuiltinAccounts: true,
  needsNativeMint: false,
  needsRentSysvar: false,
  voteVersion: 1,
  needsKnownVoteLayout: false,
  needsBlsKeys: false,
};

/** Each row holds what changed since the row before. A new release is a new row. */
const CHANGES: (Partial<Release> & { id: string })[] = [
  { id: '1.1', provedOn: '1.1.13' },
  {
    id: '1.2',
    provedOn: '1.2.20',
    versions: ['1.2.0', '1.1.0'],
    compressions: ['zstd', 'bzip2', 'gzip'],
    takesMisnamedTar: false,
    forms: FORMS_OF_1_2,
    lastErrors: [15, 35],
  },
  {
    id: '1.3',
    versions: ['1.2.0'],
    takesAbsentStorage: false,
    forms: FORMS_OF_1_4,
    plainCapitalization: false,
    dividesBySegment: false,
    checksGenesis: true,
    knowsDevelopmentCluster: true,
    builtins: programs.BUILTINS_1_3,
    needsNativeMint: true,
    lastErrors: [15, 37],
  },
  {
    id: '1.4',
    provedOn: '1.4.21',
    compressions: ['zstd', 'bzip2', 'gzip', 'none'],
    plainCapitalization: 'simpleCapitalization',
    builtins: programs.BUILTINS_1_4,
    lastErrors: [15, 41],
  },
  {
    id: '1.5',
    takesSparseMetadata: true,
    plainCapitalization: true,
    builtins: programs.BUILTINS_1_5,
    lastErrors: [15, 46],
  },
  { id: '1.6', lastErrors: [19, 49] },
  { id: '1.7', forms: always('blake3'), needsDistinctWriteVersions: false },
  { id: '1.8', builtins: programs.BUILTINS_1_8, lastErrors: [19, 51] },
  {
    id: '1.9',
    provedOn: '1.9.29',
    takesIncrementals: true,
    readsTail: 'historicalRootsWithHash',
    builtins: programs.BUILTINS_1_9,
    lastErrors: [28, 51],
  },
  {
    id: '1.10',
    compressions: ['zstd', 'bzip2', 'gzip', 'none', 'lz4'],
    readsTail: 'lamportsPerSignature',
    writesTail: 'lamportsPerSignature',
    checksStatusSlots: true,
    builtins: programs.BUILTINS_1_10,
    lastErrors: [31, 51],
  },
  {
    id: '1.11',
    hashesRentPartition: true,
    checksStakesCache: true,
    needsKnownVoteLayout: true,
    errorNumbering: '1.14',
  },
  { id: '1.12' },
  // Solana 1.13 continues 1.10, and lacks what 1.11 brought.
  { id: '1.13', hashesRentPartition: false, checksStakesCache: false, errorNumbering: '1.13' },
  {
    id: '1.14',
    provedOn: '1.14.29',
    hashesRentPartition: true,
    readsTail: 'epochAccountsHash',
    checksStakesCache: true,
    errorNumbering: '1.14',
    lastErrors: [32, 51],
  },
  {
    id: '1.15',
    hashesRentPartition: false,
    takesAbsentStorage: true,
    forms: 'byFeature',
    trustsStoredHashes: true,
    statesDeltaHash: true,
    epochAccountsHash: 'epochAccountsHash',
    writesTail: 'epochAccountsHash',
    hashesPerTickFromGenesis: false,
    errorNumbering: '1.16',
  },
  {
    id: '1.16',
    needsOneStoragePerSlot: true,
    incrementalHash: 'incrementalHash',
    takesPayoutInTail: true,
    builtins: programs.BUILTINS_1_16,
    voteVersion: 2,
    lastErrors: [35, 53],
  },
  {
    id: '1.17',
    builtins: programs.BUILTINS_1_17,
    needsNativeMint: false,
    errorNumbering: 'current',
    lastErrors: [36, 53],
  },
  {
    id: '1.18',
    provedOn: '1.18.26',
    needsBoundedEpoch: true,
    forms: always('blake3WithoutSlot'),
    epochAccountsHash: true,
    hashesRentPartition: true,
    skipsRentRewrites: 'skipRentRewrites',
  },
  {
    id: '2.0',
    provedOn: '2.0.25',
    incrementalHash: true,
    readsTail: 'versionedEpochStakes',
    takesPayoutInTail: false,
    takesPayoutInSysvar: true,
    builtins: programs.BUILTINS_2_0,
    lastErrors: [37, 53],
  },
  { id: '2.1', readsTail: 'accountsLtHash', writesTail: 'versionedEpochStakes', builtins: programs.BUILTINS_2_1 },
  {
    id: '2.2',
    provedOn: '2.2.20',
    needsDistinctPubkeys: true,
    recomputesMerkleRoot: false,
    lattice: 'accountsLtHash',
    latticeInName: 'snapshotsLtHash',
    noDeltaHash: 'removeAccountsDeltaHash',
    writesTail: 'accountsLtHash',
    builtins: programs.BUILTINS_2_2,
    lastErrors: [38, 53],
  },
  { id: '2.3', builtins: programs.BUILTINS_2_3 },
  {
    id: '3.0',
    provedOn: '3.0.14',
    compressions: ['zstd', 'lz4'],
    lattice: true,
    latticeInName: true,
    noDeltaHash: true,
    hashesRentPartition: false,
    readsTail: 'anything',
    takesEpochStakesInBank: false,
  },
  { id: '3.1', builtins: programs.LASTING_BUILTINS, needsBuiltinAccounts: false, voteVersion: 3 },
  { id: '4.0', needsOldBankFields: false, needsRentSysvar: true, needsBlsKeys: 'validatorAdmissionTicket' },
  {
    id: '4.1',
    writesTail: 'blockId',
    needsBlockId: true,
    keepsEpochDelegations: false,
    writesOldBankFields: false,
    checksLeader: true,
  },
  {
    id: '4.2',
    needsStorageList: false,
    readsPastListedLength: true,
    slotTimeFrom: 'features',
    alpenglow: 'alpenglowUpTo4_2',
  },
  { id: '4.3', provedOn: '4.3.2', checksVoteAccounts: true, alpenglow: 'alpenglow', needsBlsKeys: true },
  { id: '4.4', provedOn: '4.4.0', lastErrors: [39, 54] },
];

/** The release that `fork` and `buildSnapshot` write for. A new row leaves it as it is, so that their output stays. */
const DEFAULT_ID = '4.4';

/** The release whose demands Firedancer shares, as of its source of August 2026. */
const FIREDANCER_FOLLOWS = '4.4';

/** Firedancer reads the archive as a stream into tables of fixed size. See its folder src/discof/restore. */
const FIREDANCER_CHANGES: Partial<Release> = {
  id: 'firedancer',
  provedOn: undefined,
  compressions: ['zstd'],
  takesSparseMetadata: false,
  takesSparseStorages: false,
  needsExactVersion: true,
  needsManifestFirst: true,
  capacity: {
    accountData: LARGEST_ACCOUNT,
    blockhashes: 301,
    hardForks: 64,
    delegations: 2_150_000,
    cachedVoters: 40_200,
    epochs: 6,
    votersPerEpoch: 2000,
  },
  needsOneStoragePerSlot: false,
  readsTail: 'blockId',
  takesZeroBlockId: false,
  takesUnstakedVoters: false,
  takesBlockhashGaps: false,
  fewestSlotsPerEpoch: 32n,
  needsBlockhashGroup: true,
};

/** A version is retired by removing its codec. A release that reads no other version goes with it. */
function expand(): Release[] {
  const known = listCodecs().map(({ version }) => version);
  const rows: Release[] = [];
  for (const change of CHANGES) rows.push({ ...(rows.at(-1) ?? BASELINE), provedOn: undefined, ...change });
  return rows
    .map((row) => ({ ...row, versions: row.versions.filter((version) => known.includes(version)) }))
    .filter(({ versions }) => versions.length > 0);
}

/** The releases of Solana and Agave, oldest first. */
export const RELEASES = expand();

function rowOf(id: string): Release {
  const row = RELEASES.find((each) => each.id === id);
  if (!row) throw new Error(`the table of releases has no row ${id}`);
  return row;
}

export const DEFAULT_RELEASE = rowOf(DEFAULT_ID);

const FIREDANCER: Release = { ...rowOf(FIREDANCER_FOLLOWS), ...FIREDANCER_CHANGES };

/** A product's name and a `v` may come before the numbers, and a patch with its suffix after them. */
const RELEASE_NAME = /^(?:(?:agave|solana)(?:-validator|-cli)?[-_ @]*)?v?(\d+\.\d+)(?:\.(?:x|\d+(?:[-+][\w.+-]+)?))?$/;

/** Takes a release as people write it: `2.3`, `v2.3.13`, `agave-3.0` or `Firedancer`. A patch stands for its release. */
export function findRelease(name: string): Release {
  const text = name.trim().toLowerCase();
  const id = RELEASE_NAME.exec(text)?.[1] ?? text;
  const release = [...RELEASES, FIREDANCER].find((each) => each.id === id);
  if (release) return release;
  throw new SnapcodecError('USAGE', 'unknown release', {
    expected: `one of ${RELEASES.map((each) => each.id).join(', ')}, or ${FIREDANCER.id}`,
    found: JSON.stringify(name),
  });
}

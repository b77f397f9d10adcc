import { always, FORMS_OF_1_1, FORMS_OF_1_2, FORMS_OF_1_4 } from '../bank/hash-forms.js';
import { SnapcodecError } from '../errors.js';
import {
  BPF_LOADERS,
  type Builtin,
  COMPUTE_BUDGET,
  CONFIG,
  CORE_PROGRAMS,
  ED25519,
  LOADER_V4,
  LOOKUP_TABLE,
  PRECOMPILES,
  SECP256K1,
  STAKE,
  SYSTEM,
  VOTE,
  ZK_TOKEN_PROOF,
} from './builtins.js';
import type { Release } from './release.js';

const BUILTINS_1_1 = [SYSTEM, VOTE, STAKE, CONFIG];
const BUILTINS_1_5: Builtin[] = [...BUILTINS_1_1, { ...SECP256K1, needed: 'secp256k1ProgramEnabled' }];
const BUILTINS_1_4: Builtin[] = [
  { ...STAKE, name: 'stake_program_v3', needed: 'stakeProgramV3', checksName: true },
  ...BUILTINS_1_5,
];
const BUILTINS_1_8: Builtin[] = [
  ...BUILTINS_1_1,
  { ...SECP256K1, needed: 'secp256k1ProgramEnabled', until: 'preventCallingPrecompiles' },
  { ...ED25519, needed: 'ed25519ProgramEnabled', until: 'preventCallingPrecompiles' },
  { ...COMPUTE_BUDGET, needed: 'addComputeBudgetProgram' },
];
const BUILTINS_1_9: Builtin[] = [...BUILTINS_1_8, { ...LOOKUP_TABLE, needed: 'versionedTxMessageEnabled' }];
/** What is still built in when the core programs no longer are. */
export const LASTING_BUILTINS = [
  SYSTEM,
  VOTE,
  ...BPF_LOADERS,
  COMPUTE_BUDGET,
  ...PRECOMPILES,
  ZK_TOKEN_PROOF,
  LOADER_V4,
];

const FIRST: Release = {
  id: '1.1',
  provedOn: '1.1.13',
  versions: ['1.1.0'],
  compressions: ['bzip2'],
  takesMisnamedTar: true,
  takesIncrementals: false,
  takesSparseMetadata: false,
  streams: false,
  needsStorageList: true,
  readsPastListedLength: false,
  needsOneStoragePerSlot: false,
  needsDistinctWriteVersions: true,
  needsDistinctPubkeys: false,
  forms: FORMS_OF_1_1,
  trustsStoredHashes: false,
  incrementalHash: false,
  epochAccountsHash: false,
  lattice: false,
  latticeInName: false,
  noDeltaHash: false,
  hashesRentPartition: false,
  plainCapitalization: 'unchecked',
  readsTail: 'none',
  writesTail: 'none',
  takesPayoutInTail: false,
  takesPayoutInSysvar: false,
  takesEpochStakesInBank: true,
  needsOldBankFields: true,
  dividesBySegment: true,
  checksCaches: false,
  checksVoteAccounts: false,
  checksLeader: false,
  needsBoundedEpoch: false,
  checksGenesis: false,
  knowsDevelopmentCluster: false,
  lastErrors: [14, 29],
  builtins: BUILTINS_1_1,
  needsNativeMint: false,
  voteVersion: 1,
  needsBlsKeys: false,
};

/** Each row holds what changed since the row before. A new release is a new row. */
const CHANGES: (Partial<Release> & { id: string })[] = [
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
    forms: FORMS_OF_1_4,
    plainCapitalization: false,
    dividesBySegment: false,
    checksGenesis: { slotTime: true, hashesPerTick: true },
    knowsDevelopmentCluster: true,
    needsNativeMint: true,
    lastErrors: [15, 37],
  },
  {
    id: '1.4',
    provedOn: '1.4.21',
    compressions: ['zstd', 'bzip2', 'gzip', 'none'],
    plainCapitalization: 'simpleCapitalization',
    builtins: BUILTINS_1_4,
    lastErrors: [15, 41],
  },
  { id: '1.5', takesSparseMetadata: true, plainCapitalization: true, builtins: BUILTINS_1_5, lastErrors: [15, 46] },
  { id: '1.6', lastErrors: [19, 49] },
  { id: '1.7', forms: always('blake3'), needsDistinctWriteVersions: false },
  { id: '1.8', builtins: BUILTINS_1_8, lastErrors: [19, 51] },
  {
    id: '1.9',
    provedOn: '1.9.29',
    takesIncrementals: true,
    readsTail: 'historicalRootsWithHash',
    builtins: BUILTINS_1_9,
    lastErrors: [28, 51],
  },
  {
    id: '1.10',
    compressions: ['zstd', 'bzip2', 'gzip', 'none', 'lz4'],
    readsTail: 'lamportsPerSignature',
    writesTail: 'lamportsPerSignature',
    checksCaches: true,
    builtins: [...BUILTINS_1_9, ZK_TOKEN_PROOF],
    lastErrors: [31, 51],
  },
  { id: '1.11' },
  { id: '1.12' },
  { id: '1.13' },
  { id: '1.14', readsTail: 'epochAccountsHash', checksGenesis: { slotTime: true, hashesPerTick: false } },
  {
    id: '1.15',
    forms: 'byFeature',
    trustsStoredHashes: true,
    epochAccountsHash: 'epochAccountsHash',
    writesTail: 'epochAccountsHash',
  },
  {
    id: '1.16',
    needsOneStoragePerSlot: true,
    incrementalHash: 'incrementalHash',
    takesPayoutInTail: true,
    builtins: [...LASTING_BUILTINS, ...CORE_PROGRAMS],
    voteVersion: 2,
    lastErrors: [34, 53],
  },
  { id: '1.17', hashesRentPartition: true, lastErrors: [36, 53] },
  {
    id: '1.18',
    provedOn: '1.18.26',
    needsBoundedEpoch: true,
    forms: always('blake3WithoutSlot'),
    epochAccountsHash: true,
    needsNativeMint: false,
  },
  {
    id: '2.0',
    incrementalHash: true,
    readsTail: 'versionedEpochStakes',
    takesPayoutInTail: false,
    takesPayoutInSysvar: true,
    lastErrors: [37, 53],
  },
  {
    id: '2.1',
    readsTail: 'accountsLtHash',
    writesTail: 'versionedEpochStakes',
    builtins: [...LASTING_BUILTINS, ...CORE_PROGRAMS.map((program) => ({ ...program, mayBeDeployed: true }))],
  },
  {
    id: '2.2',
    lattice: 'accountsLtHash',
    latticeInName: 'snapshotsLtHash',
    noDeltaHash: 'removeAccountsDeltaHash',
    writesTail: 'accountsLtHash',
    lastErrors: [38, 53],
  },
  { id: '2.3' },
  {
    id: '3.0',
    compressions: ['zstd', 'lz4'],
    needsDistinctPubkeys: true,
    lattice: true,
    latticeInName: true,
    noDeltaHash: true,
    hashesRentPartition: false,
    readsTail: 'anything',
    takesEpochStakesInBank: false,
    builtins: [],
  },
  { id: '3.1', voteVersion: 3 },
  { id: '4.0' },
  { id: '4.1', writesTail: 'blockId', needsOldBankFields: false, checksLeader: true },
  { id: '4.2', needsStorageList: false, readsPastListedLength: true },
  { id: '4.3', checksVoteAccounts: true },
  {
    id: '4.4',
    provedOn: '4.4.0',
    checksGenesis: { slotTime: false, hashesPerTick: false },
    needsBlsKeys: true,
    lastErrors: [39, 54],
  },
];

export const RELEASES: Release[] = [FIRST];
for (const change of CHANGES) RELEASES.push({ ...RELEASES[RELEASES.length - 1], provedOn: undefined, ...change });

const FIREDANCER: Release = {
  ...RELEASES[RELEASES.length - 1],
  id: 'firedancer',
  provedOn: undefined,
  compressions: ['zstd'],
  streams: true,
  needsOneStoragePerSlot: false,
};

export function findRelease(id: string): Release {
  const release = [...RELEASES, FIREDANCER].find((each) => each.id === id);
  if (release) return release;
  throw new SnapcodecError('USAGE', 'unknown release', {
    expected: `one of ${RELEASES.map((each) => each.id).join(', ')}, or ${FIREDANCER.id}`,
    found: JSON.stringify(id),
  });
}

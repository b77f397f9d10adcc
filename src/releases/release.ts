import type { Compression } from '../archive/names.js';
import type { FormSchedule } from '../bank/hash-forms.js';
import type { VoteVersion } from '../bank/vote-versions.js';
import type { TailField } from '../codecs/v1_2_0/tail.js';
import type { Cluster } from '../codecs/wire/genesis.js';
import type { Builtin } from './builtins.js';
import type { Gate } from './features.js';

/** What the last patch of a release demands of a snapshot. */
export interface Release {
  id: string;
  /** The patch whose real loader has taken our output. Without one, the row comes from reading the release's source. */
  provedOn?: string;

  // The container.
  /** The first of each is what we write. */
  versions: string[];
  compressions: Compression[];
  /** It can be told to take a plain tar under the name of a bzip2 one. */
  takesMisnamedTar: boolean;
  takesIncrementals: boolean;
  takesSparseMetadata: boolean;
  /** Firedancer reads the archive as a stream, and is stricter for it. */
  streams: boolean;

  // The storages.
  needsStorageList: boolean;
  readsPastListedLength: boolean;
  needsOneStoragePerSlot: boolean;
  needsDistinctWriteVersions: boolean;
  needsDistinctPubkeys: boolean;

  // The hashes.
  /** The form in which it hashes an account: `byFeature` leaves out the slot once a feature says so. */
  forms: FormSchedule | Record<Cluster, FormSchedule> | 'byFeature';
  /** It takes a stored hash as it is, and computes one only where that is zero. */
  trustsStoredHashes: boolean;
  incrementalHash: Gate;
  epochAccountsHash: Gate;
  lattice: Gate;
  latticeInName: Gate;
  noDeltaHash: Gate;
  /** Without `skipRentRewrites`, it counts the slot's rent partition into the delta hash. */
  hashesRentPartition: boolean;
  /** It counts every lamport. Before that, sysvars and builtins are left out; 1.1 and 1.2 do not check. */
  plainCapitalization: Gate | 'unchecked';

  // The manifest.
  /** The last tail field that it reads, and the last that we write for it. */
  readsTail: TailField | 'none' | 'anything';
  writesTail: TailField | 'none';
  takesPayoutInTail: boolean;
  takesPayoutInSysvar: boolean;
  takesEpochStakesInBank: boolean;
  /** It reads the bank fields that 4.1 and later write as zero. */
  needsOldBankFields: boolean;
  dividesBySegment: boolean;
  checksCaches: boolean;
  checksVoteAccounts: boolean;
  checksLeader: boolean;
  /** It builds tables with a row for each slot of the epoch. */
  needsBoundedEpoch: boolean;
  /** Which bank fields it compares with the genesis file. */
  checksGenesis: false | { slotTime: boolean; hashesPerTick: boolean };
  knowsDevelopmentCluster: boolean;
  /** The highest tags of TransactionError and InstructionError. */
  lastErrors: [transaction: number, instruction: number];

  // The accounts.
  builtins: Builtin[];
  needsNativeMint: boolean;
  voteVersion: VoteVersion;
  /** Vote accounts without one are left out of new epoch stakes. */
  needsBlsKeys: boolean;
}

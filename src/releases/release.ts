import type { Compression } from '../archive/names.js';
import type { FormSchedule } from '../bank/hash-forms.js';
import type { VoteVersion } from '../bank/vote-versions.js';
import type { TailField } from '../codecs/v1_2_0/tail.js';
import type { ErrorNumbering } from '../codecs/wire/error-numbering.js';
import type { Cluster } from '../codecs/wire/genesis.js';
import type { Builtin } from './builtins.js';
import type { Gate } from './features.js';

/** The sizes of the tables that a loader allocates before it reads the snapshot. */
export interface Capacity {
  accountData: number;
  blockhashes: number;
  hardForks: number;
  delegations: number;
  cachedVoters: number;
  /** How many epochs may have stakes. */
  epochs: number;
  votersPerEpoch: number;
}

/**
 * What the last patch of a release demands of a snapshot. Each field states one fact. A step that needs another fact
 * gets a new field, even if an existing one happens to change in the same release.
 */
export interface Release {
  id: string;
  /** The patch whose real loader has taken our output. Without one, the row comes from reading the release's source. */
  provedOn?: string;

  // The container.
  /** The versions that it reads. We write the first. */
  versions: string[];
  /** The compressions that it reads. We write the first. */
  compressions: Compression[];
  /** It can be told to take a plain tar under the name of a bzip2 one. */
  takesMisnamedTar: boolean;
  takesIncrementals: boolean;
  /** The manifest and the status cache may be sparse tar entries. */
  takesSparseMetadata: boolean;
  takesSparseStorages: boolean;
  /** The `version` entry may not have white space or a leading `v`. */
  needsExactVersion: boolean;
  needsManifestFirst: boolean;
  capacity?: Capacity;

  // The storages.
  /** It takes the storages and their lengths from the manifest's list, and not from the tar. */
  needsStorageList: boolean;
  /** The archive may lack a listed storage, as long as the hashes hold. */
  takesAbsentStorage: boolean;
  readsPastListedLength: boolean;
  needsOneStoragePerSlot: boolean;
  needsDistinctWriteVersions: boolean;
  /** A storage may hold a pubkey only once, or the lattice hash that the loader computes is wrong. */
  needsDistinctPubkeys: boolean;

  // The hashes.
  /** The form in which it hashes an account. With `byFeature` it leaves out the slot once a feature says so. */
  forms: FormSchedule | Record<Cluster, FormSchedule> | 'byFeature';
  /** It takes a stored hash as it is, and computes one only where that is zero. */
  trustsStoredHashes: boolean;
  /** It writes the delta hash into the manifest. Earlier releases leave that field zero, although they use the hash. */
  statesDeltaHash: boolean;
  /** It computes the Merkle root that the file name holds. Later releases verify the lattice hash instead. */
  recomputesMerkleRoot: boolean;
  incrementalHash: Gate;
  epochAccountsHash: Gate;
  lattice: Gate;
  latticeInName: Gate;
  noDeltaHash: Gate;
  /** It counts the slot's rent partition into the delta hash, unless `skipsRentRewrites` holds. */
  hashesRentPartition: boolean;
  skipsRentRewrites: Gate;
  /** It counts every lamport. Otherwise it leaves out sysvars and builtins, or does not check the total at all. */
  plainCapitalization: Gate | 'unchecked';

  // The manifest.
  /** The last tail field that it reads. With `anything` it ignores the bytes that it does not know. */
  readsTail: TailField | 'none' | 'anything';
  /** The last tail field that we write for it. */
  writesTail: TailField | 'none';
  /** It loads a bank without a block id, but panics when it leads the next slot. */
  needsBlockId: boolean;
  takesZeroBlockId: boolean;
  takesPayoutInTail: boolean;
  takesPayoutInSysvar: boolean;
  takesEpochStakesInBank: boolean;
  /** It keeps the delegations of the epoch stakes, where later releases keep only the vote accounts. */
  keepsEpochDelegations: boolean;
  /** The stakes of the leader-schedule epoch may hold vote accounts without stake. */
  takesUnstakedVoters: boolean;
  /** It reads `epoch`, `ancestors` and `rentCollector`, where later releases derive them. */
  needsOldBankFields: boolean;
  /** It writes those three fields, where later releases leave them empty. */
  writesOldBankFields: boolean;
  /** It divides by the field that is now `accountsDataLen`, and was then the slots per storage segment. */
  dividesBySegment: boolean;
  /** The blockhash queue may skip a number, as it does where one blockhash was registered twice. */
  takesBlockhashGaps: boolean;
  /** It compares the stakes cache with the accounts. */
  checksStakesCache: boolean;
  /** It refuses a cached vote account that does not parse. */
  checksVoteAccounts: boolean;
  checksLeader: boolean;
  /** It builds tables with a row for each slot of the epoch. */
  needsBoundedEpoch: boolean;
  fewestSlotsPerEpoch: bigint;

  // The genesis file and the bank's timing.
  /** It compares the creation time, the ticks per slot and the epoch schedule with the genesis file. */
  checksGenesis: boolean;
  knowsDevelopmentCluster: boolean;
  /** What the bank's slot time follows: the genesis file, or the `reduce_slot_time_to_*` features. */
  slotTimeFrom: 'genesis' | 'features';
  /** No feature changes the hashes per tick, so they are those of the genesis file. */
  hashesPerTickFromGenesis: boolean;
  /** Alpenglow has replaced Proof of History, and with it the hashes per tick. */
  alpenglow: Gate;

  // The status cache.
  /** It compares the slots of the status cache with the SlotHistory sysvar. */
  checksStatusSlots: boolean;
  /** Before Alpenglow, the status cache must have an entry for some blockhash. */
  needsBlockhashGroup: boolean;
  /** Which table of error tags it has. */
  errorNumbering: ErrorNumbering;
  /** The highest tags of TransactionError and InstructionError. */
  lastErrors: [transaction: number, instruction: number];

  // The accounts.
  builtins: Builtin[];
  /** It cannot load without the accounts of its builtins. Later releases miss one only when a transaction calls it. */
  needsBuiltinAccounts: boolean;
  needsNativeMint: boolean;
  needsRentSysvar: boolean;
  /** The newest layout of vote accounts that it reads. */
  voteVersion: VoteVersion;
  /** A vote account in any newer layout makes the next epoch boundary fail. Otherwise only layout 3 does. */
  needsKnownVoteLayout: boolean;
  /** Vote accounts without a BLS key are left out of new epoch stakes. */
  needsBlsKeys: Gate;
}

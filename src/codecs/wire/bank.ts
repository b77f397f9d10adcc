import { option, struct } from '../../binary/combinators.js';
import { bool, f64, i64, u64, u128 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { epochSchedule, feeRateGovernor, hash, inflation, pubkey, rent } from './common.js';
import { epochStakes, stakes } from './stakes.js';

const blockhashInfo = struct({
  /** The fee for a signature in a transaction that names this blockhash. */
  lamportsPerSignature: u64,
  /** The blockhash's number in the order of registration. */
  hashIndex: u64,
  /** When the writing node registered it, in milliseconds since 1970. */
  timestamp: u64,
});

/** https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/blockhash_queue.rs */
const blockhashQueue = struct({
  /** The number of the newest blockhash. */
  lastHashIndex: u64,
  /** The newest blockhash, which is part of the bank hash. */
  lastHash: option(hash),
  /** The recent blockhashes. */
  hashes: map(hash, blockhashInfo),
  /** A blockhash is dropped when this many newer ones follow it. */
  maxAge: u64,
});

/** https://docs.rs/crate/solana-sdk/1.18.26/source/src/hard_forks.rs */
const hardFork = struct({
  /** The slot of the fork. */
  slot: u64,
  /** How often a fork was registered at that slot. */
  count: u64,
});

/** https://docs.rs/crate/solana-accounts-db/1.18.26/source/src/rent_collector.rs */
const rentCollector = struct({
  /** The epoch for which rent is being collected. */
  epoch: u64,
  /** A copy of the bank's epoch schedule. */
  epochSchedule,
  /** A copy of the bank's slots per year. */
  slotsPerYear: f64,
  /** The price of storage. */
  rent,
});

/** https://docs.rs/crate/solana-runtime/1.1.13/source/src/storage_utils.rs */
const unusedAccounts = struct({
  /** The storage accounts of validators. */
  validators: sequence(pubkey),
  /** The storage accounts of archivers. */
  archivers: sequence(pubkey),
  /** The unclaimed reward points of each storage account. */
  points: map(pubkey, u64),
});

/**
 * `DeserializableVersionedBank`. The layout has not changed since Solana 1.1, but some fields have lost their meaning.
 * https://docs.rs/crate/solana-runtime/4.4.0/source/src/serde_snapshot.rs
 */
export const bankFields = {
  /** The blockhashes that a transaction may name. */
  blockhashQueue,
  /** The slots whose accounts this bank sees, beside the rooted ones. It is empty from Agave 4.1. */
  ancestors: map(u64, u64),
  /** The bank hash, on which validators vote. */
  hash,
  /** The bank hash of the parent slot. */
  parentHash: hash,
  /** The slot that this one builds on. */
  parentSlot: u64,
  /** The cluster's hard forks in ascending order, which may include future ones. */
  hardForks: sequence(hardFork),
  /** The number of transactions since genesis. */
  transactionCount: u64,
  /** The number of ticks since genesis. */
  tickHeight: u64,
  /** The number of signatures in this slot, which is part of the bank hash. */
  signatureCount: u64,
  /** The total of all lamports. Early releases leave out sysvars and builtin programs. */
  capitalization: u64,
  /** The tick height at which this slot is complete. */
  maxTickHeight: u64,
  /** The number of proof-of-history hashes in a tick, or null if it is not fixed. */
  hashesPerTick: option(u64),
  /** The number of ticks in a slot. */
  ticksPerSlot: u64,
  /** The target length of a slot in nanoseconds. */
  nsPerSlot: u128,
  /** When the cluster was created, in seconds since 1970. */
  genesisCreationTime: i64,
  /** The number of slots in a year at the target length. */
  slotsPerYear: f64,
  /** An estimate of all account data, which loaders recompute. Up to Solana 1.2 it is the slots per storage segment. */
  accountsDataLen: u64,
  /** The snapshot's slot. */
  slot: u64,
  /** The slot's epoch. It is zero from Agave 4.1, so derive the epoch from `epochSchedule`. */
  epoch: u64,
  /** The number of blocks since genesis, which leaves out skipped slots. */
  blockHeight: u64,
  /** The identity of the validator that produced the slot. Older releases call it `collector_id`. */
  leaderId: pubkey,
  /** The fees that were collected in this slot. */
  collectorFees: u64,
  /** The lamports per signature, until a feature of Solana 1.9 replaced this field. See `tail.lamportsPerSignature`. */
  feeCalculator: u64,
  /** The rules by which the fee for a signature changes. */
  feeRateGovernor,
  /** The rent that was collected in this slot. */
  collectedRent: u64,
  /** The rent settings. They are all zero from Agave 4.1, so read the Rent sysvar instead. */
  rentCollector,
  /** How slots are divided into epochs. */
  epochSchedule,
  /** The schedule by which new lamports are issued. */
  inflation,
  /** A cache of the vote and stake accounts. */
  stakes,
  /** The storage-mining accounts of Solana 1.1 and older. */
  unusedAccounts,
  /** The stakes that decide the leaders of recent epochs. They move to the tail in Agave 2.1, and are gone from 3.0. */
  epochStakes: map(u64, epochStakes),
  /** True if the slot changed anything. It has nothing to do with incremental snapshots. */
  isDelta: bool,
};

export const bank = struct(bankFields);

/** The state of a validator's bank at one slot, without the accounts. */
export type Bank = ValueOf<typeof bank>;

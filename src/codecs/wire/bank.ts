import { option, struct } from '../../binary/combinators.js';
import { bool, f64, i64, u64, u128 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf } from '../../binary/wire.js';
import { epochSchedule, feeRateGovernor, hash, inflation, pubkey, rent } from './common.js';
import { epochStakes, stakes } from './stakes.js';

const blockhashQueue = struct({
  lastHashIndex: u64,
  lastHash: option(hash),
  hashes: map(hash, struct({ lamportsPerSignature: u64, hashIndex: u64, timestamp: u64 })),
  maxAge: u64,
});

/** The same bytes in every release since 1.1, though some fields have changed their meaning or lost it. */
export const bank = struct({
  blockhashQueue,
  /** Empty from 4.1. */
  ancestors: map(u64, u64),
  hash,
  parentHash: hash,
  parentSlot: u64,
  hardForks: sequence(struct({ slot: u64, count: u64 })),
  transactionCount: u64,
  tickHeight: u64,
  signatureCount: u64,
  capitalization: u64,
  maxTickHeight: u64,
  hashesPerTick: option(u64),
  ticksPerSlot: u64,
  nsPerSlot: u128,
  genesisCreationTime: i64,
  slotsPerYear: f64,
  /** Slots per storage segment up to 1.2, which divides by it. Later an estimate that loaders recompute. */
  accountsDataLen: u64,
  slot: u64,
  /** Zero from 4.1: derive the epoch from the schedule. */
  epoch: u64,
  blockHeight: u64,
  leaderId: pubkey,
  collectorFees: u64,
  /** Lamports per signature, until a feature of 1.9 moved them to the tail. */
  feeCalculator: u64,
  feeRateGovernor,
  collectedRent: u64,
  /** All zero from 4.1: read the Rent sysvar. */
  rentCollector: struct({ epoch: u64, epochSchedule, slotsPerYear: f64, rent }),
  epochSchedule,
  inflation,
  /** A cache of the vote and stake accounts. */
  stakes,
  /** The storage-mining accounts of 1.1. */
  unusedAccounts: struct({ validators: sequence(pubkey), archivers: sequence(pubkey), points: map(pubkey, u64) }),
  /** Moved to the tail from 2.1; empty from 3.0. */
  epochStakes: map(u64, epochStakes),
  /** Whether the slot changed anything. Unrelated to incremental snapshots. */
  isDelta: bool,
});

export type Bank = ValueOf<typeof bank>;

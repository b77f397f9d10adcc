// The manifest and the status cache of a built snapshot, before a release's rules and the hashes are applied to them.
import { epochOf, leaderScheduleEpochOf } from '../bank/epochs.js';
import { timingOf } from '../bank/timing.js';
import type { Manifest } from '../codecs/manifest.js';
import type { Bank } from '../codecs/wire/bank.js';
import type { Stakes, VersionedEpochStakes } from '../codecs/wire/stakes.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import type { Release } from '../releases/release.js';
import { DELEGATION, GENESIS, NODE, named, STAKER, voteAccount } from './cluster.js';

const FEE = GENESIS.feeRateGovernor.minLamportsPerSignature;
const NO_HASH = new Uint8Array(32);

function stakesOf(release: Release, epoch: bigint): Stakes {
  return {
    voteAccounts: [{ key: DELEGATION.voter, value: { stake: DELEGATION.stake, account: voteAccount(release) } }],
    stakeDelegations: [{ key: STAKER, value: DELEGATION }],
    unused: 0n,
    epoch,
    stakeHistory: [],
  };
}

function epochStakesOf(stakes: Stakes): VersionedEpochStakes {
  const { voter, stake: totalStake } = DELEGATION;
  const stakeDelegations = [{ key: STAKER, value: { delegation: DELEGATION, creditsObserved: 0n } }];
  return {
    type: 'current',
    value: {
      stakes: { ...stakes, stakeDelegations },
      totalStake,
      nodeIdToVoteAccounts: [{ key: NODE, value: { voteAccounts: [voter], totalStake } }],
      epochAuthorizedVoters: [{ key: voter, value: voter }],
    },
  };
}

function blockhashQueueOf(slots: readonly bigint[]): Bank['blockhashQueue'] {
  const hashes = slots.map((slot, index) => ({
    key: named('blockhash', slot),
    value: {
      lamportsPerSignature: FEE,
      hashIndex: BigInt(index),
      timestamp: 1000n * GENESIS.creationTime + 400n * slot,
    },
  }));
  const last = hashes[hashes.length - 1];
  return { lastHashIndex: last.value.hashIndex, lastHash: last.key, hashes, maxAge: 300n };
}

function bankOf(release: Release, slots: readonly bigint[]): Bank {
  const { epochSchedule, ticksPerSlot, rent } = GENESIS;
  const [parentSlot, slot] = slots.slice(-2);
  const epoch = epochOf(epochSchedule, slot);
  const timing = timingOf(GENESIS);
  return {
    ...timing,
    blockhashQueue: blockhashQueueOf(slots),
    ancestors: release.writesOldBankFields ? [{ key: slot, value: 0n }] : [],
    hash: NO_HASH,
    parentHash: named('bank', parentSlot),
    parentSlot,
    hardForks: [],
    transactionCount: 2n,
    tickHeight: (slot + 1n) * ticksPerSlot,
    signatureCount: 2n,
    capitalization: 0n,
    maxTickHeight: (slot + 1n) * ticksPerSlot,
    hashesPerTick: GENESIS.pohConfig.hashesPerTick,
    ticksPerSlot,
    genesisCreationTime: GENESIS.creationTime,
    accountsDataLen: 0n,
    slot,
    epoch: release.writesOldBankFields ? epoch : 0n,
    blockHeight: BigInt(slots.length - 1),
    leaderId: NODE,
    collectorFees: 0n,
    feeCalculator: 0n,
    feeRateGovernor: GENESIS.feeRateGovernor,
    collectedRent: 0n,
    rentCollector: { epoch, epochSchedule, slotsPerYear: timing.slotsPerYear, rent },
    epochSchedule,
    inflation: GENESIS.inflation,
    stakes: stakesOf(release, epoch),
    unusedAccounts: { validators: [], archivers: [], points: [] },
    epochStakes: [],
    isDelta: true,
  };
}

/** `slots` are those that had a block, in ascending order. The tail is that of 2.1, which the steps cut or extend. */
export function manifestOf(release: Release, slots: readonly bigint[]): Manifest {
  const bank = bankOf(release, slots);
  const epochs = [bank.stakes.epoch, leaderScheduleEpochOf(bank.epochSchedule, bank.slot)];
  return {
    bank,
    accountsDb: {
      storages: [],
      writeVersion: 0n,
      slot: bank.slot,
      accountsDeltaHash: NO_HASH,
      accountsHash: NO_HASH,
      stats: {
        numUpdatedAccounts: 0n,
        numRemovedAccounts: 0n,
        numLamportsStored: 0n,
        totalDataLen: 0n,
        numExecutableAccounts: 0n,
      },
    },
    tail: {
      historicalRoots: [],
      historicalRootsWithHash: [],
      lamportsPerSignature: FEE,
      incrementalPersistence: null,
      epochAccountsHash: null,
      versionedEpochStakes: epochs.map((key) => ({ key, value: epochStakesOf(bank.stakes) })),
    },
  };
}

/** The newest slot has a transaction that succeeded and one that failed. */
export function statusCacheOf(slots: readonly bigint[]): StatusCache {
  const [parentSlot, newest] = slots.slice(-2);
  const failure = { type: 'InstructionError', value: { index: 1, error: { type: 'Custom', value: 7 } } } as const;
  const statuses = [{ type: 'Ok', value: null } as const, { type: 'Err', value: failure } as const].map((result) => ({
    keySlice: named('signature', newest, result.type).subarray(0, 20),
    result,
  }));
  const buckets = [{ key: named('blockhash', parentSlot), value: { keyIndex: 3n, statuses } }];
  return slots.map((slot) => ({ slot, isRoot: true, buckets: slot === newest ? buckets : [] }));
}

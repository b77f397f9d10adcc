// The made-up cluster of every built snapshot: one validator, and the fewest accounts on which a bank runs.
import {
  EPOCH_SCHEDULE_SYSVAR,
  RENT_SYSVAR,
  SLOT_HISTORY_SYSVAR,
  STAKE_PROGRAM,
  SYSTEM_PROGRAM,
  SYSVAR_OWNER,
  VOTE_PROGRAM,
} from '../bank/addresses.js';
import { slotHistoryOf } from '../bank/slot-history.js';
import { delegatedStake, STAKE_ACCOUNT_SIZE } from '../bank/stake-state.js';
import { rentExemptMinimum } from '../bank/sysvars.js';
import { LAMPORTS_PER_SOL } from '../bank/units.js';
import { writeVoteState } from '../bank/vote-state.js';
import { downgradeVote, newVote } from '../bank/vote-versions.js';
import { concat, U64_MAX } from '../binary/bytes.js';
import { Float64 } from '../binary/scalars.js';
import { encode } from '../binary/wire.js';
import { epochSchedule, rent } from '../codecs/wire/common.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import type { Delegation } from '../codecs/wire/stakes.js';
import { sha256 } from '../hashing/digest.js';
import type { Account } from '../records/layout.js';
import type { Release } from '../releases/release.js';

/** A key or a hash that follows from its name. */
export function named(...words: (string | number | bigint)[]): Uint8Array {
  return sha256(new TextEncoder().encode(['snapcodec', ...words].join(' ')));
}

const SLOTS_PER_EPOCH = 8192n;

export const GENESIS: Genesis = {
  creationTime: 1_600_000_000n,
  accounts: [],
  nativeInstructionProcessors: [],
  rewardsPools: [],
  ticksPerSlot: 64n,
  unused: 1024n,
  pohConfig: {
    targetTickDuration: { seconds: 0n, nanoseconds: 6_250_000 },
    targetTickCount: null,
    hashesPerTick: null,
  },
  backwardsCompat: 0n,
  feeRateGovernor: {
    targetLamportsPerSignature: 10_000n,
    targetSignaturesPerSlot: 20_000n,
    minLamportsPerSignature: 5000n,
    maxLamportsPerSignature: 100_000n,
    burnPercent: 50,
  },
  rent: { lamportsPerByteYear: 3480n, exemptionThreshold: Float64.of(2), burnPercent: 50 },
  inflation: {
    initial: Float64.of(0.08),
    terminal: Float64.of(0.015),
    taper: Float64.of(0.15),
    foundation: Float64.of(0.05),
    foundationTerm: Float64.of(7),
    storage: Float64.of(0),
  },
  epochSchedule: {
    slotsPerEpoch: SLOTS_PER_EPOCH,
    leaderScheduleSlotOffset: SLOTS_PER_EPOCH,
    warmup: false,
    firstNormalEpoch: 0n,
    firstNormalSlot: 0n,
  },
  clusterType: { type: 'development', value: null },
};

export const NODE = named('node');
export const STAKER = named('stake');

export const DELEGATION: Delegation = {
  voter: named('vote'),
  stake: 1000n * LAMPORTS_PER_SOL,
  // Staked at genesis, and not leaving.
  activationEpoch: U64_MAX,
  deactivationEpoch: U64_MAX,
  warmupCooldownRate: Float64.of(0.25),
};

/** An account that pays no rent. */
export function exemptAccount(pubkey: Uint8Array, owner: Uint8Array, data: Uint8Array, surplus = 0n): Account {
  const lamports = rentExemptMinimum(GENESIS.rent, data.length) + surplus;
  return { pubkey, lamports, owner, executable: false, rentEpoch: 0n, data };
}

export function voteAccount({ voteVersion }: Release): Account {
  // TowerBFT never uses the BLS key, so any 48 bytes do.
  const state = newVote(NODE, DELEGATION.voter, concat([named('bls'), named('key').subarray(0, 16)]));
  const data = writeVoteState(voteVersion === 3 ? state : downgradeVote(state, voteVersion));
  return exemptAccount(DELEGATION.voter, VOTE_PROGRAM, data);
}

/** Up to 1.5 a sysvar holds one lamport, which the capitalization leaves out. */
function sysvar(release: Release, pubkey: Uint8Array, data: Uint8Array): Account {
  const account = exemptAccount(pubkey, SYSVAR_OWNER, data);
  return release.plainCapitalization === true ? account : { ...account, lamports: 1n };
}

export function slotHistory(release: Release, slots: readonly bigint[]): Account {
  return sysvar(release, SLOT_HISTORY_SYSVAR, slotHistoryOf(slots));
}

/** What is there from slot 0 on. The steps of `migrate` add the builtins. */
export function firstAccounts(release: Release): Account[] {
  const reserve = rentExemptMinimum(GENESIS.rent, STAKE_ACCOUNT_SIZE);
  return [
    exemptAccount(NODE, SYSTEM_PROGRAM, new Uint8Array(0), 500n * LAMPORTS_PER_SOL),
    voteAccount(release),
    exemptAccount(STAKER, STAKE_PROGRAM, delegatedStake(STAKER, reserve, DELEGATION), DELEGATION.stake),
    sysvar(release, RENT_SYSVAR, encode(rent, GENESIS.rent)),
    sysvar(release, EPOCH_SCHEDULE_SYSVAR, encode(epochSchedule, GENESIS.epochSchedule)),
  ];
}

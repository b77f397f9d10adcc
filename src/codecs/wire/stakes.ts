import { struct, variants } from '../../binary/combinators.js';
import { f64, u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf, Wire } from '../../binary/wire.js';
import { account, pubkey } from './common.js';

export const delegation = struct({
  voter: pubkey,
  stake: u64,
  activationEpoch: u64,
  deactivationEpoch: u64,
  /** No longer used, but a loader compares it with the stake account all the same. */
  warmupCooldownRate: f64,
});
export type Delegation = ValueOf<typeof delegation>;

const stake = struct({ delegation, creditsObserved: u64 });

const voteAccounts = map(pubkey, struct({ stake: u64, account }));
const stakeHistory = sequence(struct({ epoch: u64, effective: u64, activating: u64, deactivating: u64 }));
const nodeIdToVoteAccounts = map(pubkey, struct({ voteAccounts: sequence(pubkey), totalStake: u64 }));
const epochAuthorizedVoters = map(pubkey, pubkey);

function stakesOf<T>(item: Wire<T>) {
  return struct({ voteAccounts, stakeDelegations: map(pubkey, item), unused: u64, epoch: u64, stakeHistory });
}

function epochStakesOf<T>(cache: Wire<T>) {
  return struct({ stakes: cache, totalStake: u64, nodeIdToVoteAccounts, epochAuthorizedVoters });
}

export const stakes = stakesOf(delegation);
export type Stakes = ValueOf<typeof stakes>;

export const epochStakes = epochStakesOf(stakes);
export type EpochStakes = ValueOf<typeof epochStakes>;

/** The form in the manifest's tail, from 2.1. Its delegations are 8 bytes longer. */
export const versionedEpochStakes = variants({ current: epochStakesOf(stakesOf(stake)) });
export type VersionedEpochStakes = ValueOf<typeof versionedEpochStakes>;

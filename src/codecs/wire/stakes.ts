import { struct, variants } from '../../binary/combinators.js';
import { f64, u64 } from '../../binary/scalars.js';
import { map, sequence } from '../../binary/sequence.js';
import type { ValueOf, Wire } from '../../binary/wire.js';
import { account, pubkey } from './common.js';

/** `Delegation` and `Stake`: https://docs.rs/crate/solana-program/1.18.26/source/src/stake/state.rs */
export const delegation = struct({
  /** The vote account to which the stake is delegated. Solana calls it `voter_pubkey`. */
  voter: pubkey,
  /** The delegated lamports. */
  stake: u64,
  /** The epoch in which the stake was delegated, or 2^64-1 if it has been active since genesis. */
  activationEpoch: u64,
  /** The epoch in which the stake was deactivated, or 2^64-1 if it has not been. */
  deactivationEpoch: u64,
  /** This rate is no longer used, but a loader still compares it with the stake account. */
  warmupCooldownRate: f64,
});
export type Delegation = ValueOf<typeof delegation>;

const stake = struct({
  /** The delegation in the stake account. */
  delegation,
  /** The vote account's credits when the stake was last rewarded. */
  creditsObserved: u64,
});

/** https://docs.rs/crate/solana-vote/1.18.26/source/src/vote_account.rs */
const stakedVoteAccount = struct({
  /** The effective stake that is delegated to the vote account. */
  stake: u64,
  /** A copy of the vote account. */
  account,
});

/** https://docs.rs/crate/solana-program/1.18.26/source/src/stake_history.rs */
const stakeHistoryEntry = struct({
  /** The epoch that these totals are of. */
  epoch: u64,
  /** The lamports that counted as stake. */
  effective: u64,
  /** The lamports that were warming up. */
  activating: u64,
  /** The lamports that were cooling down. */
  deactivating: u64,
});

const nodeVoteAccounts = struct({
  /** The node's vote accounts that have stake. */
  voteAccounts: sequence(pubkey),
  /** The stake of those accounts together. */
  totalStake: u64,
});

// These are shared by all forms of the stakes, so that a list which moves between them is copied as bytes.
const voteAccounts = map(pubkey, stakedVoteAccount);
const stakeHistory = sequence(stakeHistoryEntry);
const nodeIdToVoteAccounts = map(pubkey, nodeVoteAccounts);
const epochAuthorizedVoters = map(pubkey, pubkey);

/** https://docs.rs/crate/solana-runtime/1.18.26/source/src/stakes.rs */
function stakesOf<T>(item: Wire<T>) {
  return struct({
    /** The vote accounts by address. */
    voteAccounts,
    /** The delegations by the address of their stake account. */
    stakeDelegations: map(pubkey, item),
    /** The unpaid reward points up to Solana 1.1. Later releases only carry the value along. */
    unused: u64,
    /** The epoch for which the vote accounts' stakes were computed. */
    epoch: u64,
    /** The cluster's stake in past epochs, newest first. */
    stakeHistory,
  });
}

/** https://docs.rs/crate/solana-runtime/1.18.26/source/src/epoch_stakes.rs */
function epochStakesOf<T>(cache: Wire<T>) {
  return struct({
    /** The stakes at the time when the epoch's leader schedule was fixed. */
    stakes: cache,
    /** The stake of all vote accounts together. */
    totalStake: u64,
    /** The vote accounts by the identity of their validator. */
    nodeIdToVoteAccounts,
    /** The key that may sign each vote account's votes in the epoch. */
    epochAuthorizedVoters,
  });
}

export const stakes = stakesOf(delegation);
export type Stakes = ValueOf<typeof stakes>;

export const epochStakes = epochStakesOf(stakes);
export type EpochStakes = ValueOf<typeof epochStakes>;

/**
 * The form in the manifest's tail, from Agave 2.1. Each delegation comes with its credits.
 * https://docs.rs/crate/solana-runtime/2.1.21/source/src/epoch_stakes.rs
 */
export const versionedEpochStakes = variants({ current: epochStakesOf(stakesOf(stake)) });
export type VersionedEpochStakes = ValueOf<typeof versionedEpochStakes>;

// https://docs.rs/solana-vote-interface/7.0.0/solana_vote_interface/state/vote_state_v4/struct.VoteStateV4.html
import { readVoteState, type VoteState } from '../bank/vote-state.js';
import { toBase58 } from '../binary/base58.js';
import { isZero } from '../binary/bytes.js';
import { keyText } from '../text/key-digits.js';
import type { Parsed } from './fields.js';

/** Agave calls this layout version 4. Its tag is 3. */
export type Vote = Extract<VoteState, { type: 'v3' }>['value'];

/** Before version 4, a validator kept all of its block revenue. */
const ALL_BASIS_POINTS = 10_000;

/**
 * Reads a vote account of any version as version 4. Agave 4.4 no longer reads tag 0, which is also what an account of
 * zeros has; we read it if it names a voter.
 */
export function readVote(data: Uint8Array, pubkey: Uint8Array): Vote | undefined {
  const state = readVoteState(data);
  if (!state || (state.type === 'v0' && isZero(state.value.voter))) return undefined;
  if (state.type === 'v3') return state.value;
  const { node, withdrawer, commission, votes, rootSlot, credits, lastTimestamp } = state.value;
  return {
    node,
    withdrawer,
    rewardsCollector: pubkey,
    revenueCollector: node,
    rewardsCommission: 100 * commission,
    revenueCommission: ALL_BASIS_POINTS,
    pendingRewards: 0n,
    blsKey: null,
    votes: votes.map((vote) => ({ latency: 0, ...vote })),
    rootSlot,
    voters: state.type === 'v0' ? [{ epoch: state.value.voterEpoch, voter: state.value.voter }] : state.value.voters,
    credits,
    lastTimestamp,
  };
}

/** A commission in basis points as the whole percent that RPC shows. */
export function commissionPercent(basisPoints: number): number {
  return Math.min(255, Math.ceil(basisPoints / 100));
}

export function parseVote(data: Uint8Array, pubkey: Uint8Array): Parsed | undefined {
  const vote = readVote(data, pubkey);
  if (!vote) return undefined;
  // Agave reads the voters into a map by epoch.
  const voters = [...new Map(vote.voters.map(({ epoch, voter }) => [epoch, voter]))].sort(([a], [b]) => Number(a - b));
  const info = {
    authorizedVoters: voters.map(([epoch, voter]) => ({ authorizedVoter: keyText(voter), epoch })),
    authorizedWithdrawer: keyText(vote.withdrawer),
    blockRevenueCollector: keyText(vote.revenueCollector),
    blockRevenueCommissionBps: vote.revenueCommission,
    blsPubkeyCompressed: vote.blsKey && toBase58(vote.blsKey),
    commission: commissionPercent(vote.rewardsCommission),
    epochCredits: vote.credits.map(({ credits, epoch, previous }) => ({
      credits: `${credits}`,
      epoch,
      previousCredits: `${previous}`,
    })),
    inflationRewardsCollector: keyText(vote.rewardsCollector),
    inflationRewardsCommissionBps: vote.rewardsCommission,
    lastTimestamp: vote.lastTimestamp,
    nodePubkey: keyText(vote.node),
    pendingDelegatorRewards: `${vote.pendingRewards}`,
    priorVoters: [],
    rootSlot: vote.rootSlot,
    votes: vote.votes.map(({ confirmations, latency, slot }) => ({ confirmationCount: confirmations, latency, slot })),
  };
  return { info, type: 'vote' };
}

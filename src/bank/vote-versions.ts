import { concat, u64Bytes } from '../binary/bytes.js';
import type { VoteState } from './vote-state.js';

/** The tag of a vote account's data: 1 from Solana 1.0, 2 from 1.16, 3 from Agave 3.1. */
export type VoteVersion = 1 | 2 | 3;

type StateOf<Type> = Extract<VoteState, { type: Type }>['value'];

/** This is an empty ring buffer, whose index points at its last place. */
const NO_PRIOR_VOTERS = concat([new Uint8Array(1536), u64Bytes(31n), Uint8Array.of(1)]);

export function voteVersionOf(state: VoteState): number {
  return Number(state.type[1]);
}

function asVersion2(state: VoteState): StateOf<'v2'> {
  switch (state.type) {
    case 'v0':
      return asVersion2({
        type: 'v1',
        value: {
          ...state.value,
          priorVoters: NO_PRIOR_VOTERS,
          voters: [{ epoch: state.value.voterEpoch, voter: state.value.voter }],
        },
      });
    case 'v1':
      return { ...state.value, votes: state.value.votes.map((vote) => ({ ...vote, latency: 0 })) };
    case 'v2':
      return state.value;
    case 'v3':
      return {
        ...state.value,
        priorVoters: NO_PRIOR_VOTERS,
        commission: Math.min(100, Math.floor(state.value.rewardsCommission / 100)),
      };
  }
}

export function downgradeVote(state: VoteState, version: 1 | 2): VoteState {
  return { type: version === 1 ? 'v1' : 'v2', value: asVersion2(state) };
}

/** The fields that version 3 added get the defaults that a validator gives them. */
export function upgradeVote(state: VoteState, address: Uint8Array, blsKey: Uint8Array | null): VoteState {
  if (state.type === 'v3') return { type: 'v3', value: { ...state.value, blsKey } };
  const old = asVersion2(state);
  const collectors = { rewardsCollector: address, revenueCollector: old.node };
  const commissions = { rewardsCommission: 100 * old.commission, revenueCommission: 10_000 };
  return { type: 'v3', value: { ...old, ...collectors, ...commissions, pendingRewards: 0n, blsKey } };
}

/** A new vote account that has never voted. */
export function newVote(node: Uint8Array, address: Uint8Array, blsKey: Uint8Array): VoteState {
  const value = {
    node,
    withdrawer: address,
    commission: 0,
    votes: [],
    rootSlot: null,
    voters: [{ epoch: 0n, voter: address }],
    priorVoters: NO_PRIOR_VOTERS,
    credits: [],
    lastTimestamp: { slot: 0n, timestamp: 0n },
  };
  return upgradeVote({ type: 'v2', value }, address, blsKey);
}

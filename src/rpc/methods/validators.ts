// These methods describe the vote accounts and the leader schedule.
import { z } from 'zod';
import { epochStakesOf } from '../../bank/epoch-stakes.js';
import { currentEpoch, epochOf, firstSlotOf, slotsIn } from '../../bank/epochs.js';
import { SLOTS_PER_LEADER } from '../../bank/leader-draw.js';
import { address } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { commissionPercent, readVote } from '../../decoders/vote.js';
import { keyText } from '../../text/key-digits.js';
import { invalidParams, RpcError } from '../errors.js';
import { method } from '../method.js';
import { config, key, u64 } from '../params.js';
import type { ServedState } from '../state.js';

/** Agave calls this feature `commission_rate_in_basis_points`. */
const COMMISSION_IN_BASIS_POINTS = address('Eg7tXEwMZzS98xaZ1YHUbdRHsaYZiCsSaR6sKgxreoaj');

const DELINQUENT_AFTER_SLOTS = 128n;
const EPOCHS_OF_CREDITS = 5;
const MOST_LEADERS = 5000n;

function* describeVoteAccounts(state: ServedState, only: Uint8Array | null | undefined) {
  const epochStakes = epochStakesOf(state.manifest).get(currentEpoch(state.bank));
  if (!epochStakes) throw new RpcError('invalidRequest', 'Invalid request: the snapshot has no stakes of its epoch');
  const ofEpoch = new Set(Array.from(epochStakes.stakes.voteAccounts, ({ key }) => keyText(key)));
  const hasBasisPoints = state.activationSlot(COMMISSION_IN_BASIS_POINTS) !== undefined;
  for (const { key, value } of state.bank.stakes.voteAccounts) {
    const vote = !only || equal(key, only) ? readVote(value.account.data, key) : undefined;
    if (!vote) continue;
    const wholePercent = Math.min(255, Math.floor(vote.rewardsCommission / 100));
    const basisPoints = hasBasisPoints ? vote.rewardsCommission : 100 * wholePercent;
    yield {
      activatedStake: value.stake,
      commission: commissionPercent(basisPoints),
      epochCredits: vote.credits
        .slice(-EPOCHS_OF_CREDITS)
        .map(({ epoch, credits, previous }) => [epoch, credits, previous]),
      epochVoteAccount: ofEpoch.has(keyText(key)),
      inflationRewardsCommissionBps: basisPoints,
      lastVote: vote.votes.at(-1)?.slot ?? 0n,
      nodePubkey: keyText(vote.node),
      rootSlot: vote.rootSlot ?? 0n,
      votePubkey: keyText(key),
    };
  }
}

const voteConfig = config({ votePubkey: key, keepUnstakedDelinquents: z.boolean(), delinquentSlotDistance: u64 });
const scheduleConfig = config({ identity: key, keyByVoteAccount: z.boolean() });

function scheduleOf(state: ServedState, slot: bigint, options: z.output<typeof scheduleConfig>) {
  const { epochSchedule } = state.bank;
  const epoch = epochOf(epochSchedule, slot);
  const leaders = state.leaders.of(epoch);
  if (!leaders) return null;
  const identity = options.identity && keyText(options.identity);
  const slotsOf: Record<string, number[]> = {};
  for (let index = 0, slots = Number(slotsIn(epochSchedule, epoch)); index < slots; index++) {
    const leader = leaders[Math.floor(index / SLOTS_PER_LEADER)];
    if (identity && leader.identity !== identity) continue;
    const name = options.keyByVoteAccount ? leader.voteAccount : leader.identity;
    if (!name) throw invalidParams(`the leaders of epoch ${epoch} were drawn by identity, and not by vote account`);
    slotsOf[name] ??= [];
    slotsOf[name].push(index);
  }
  const entries = Object.entries(slotsOf).sort(([a], [b]) => (a < b ? -1 : 1));
  if (entries.length > 0) return Object.fromEntries(entries);
  throw new RpcError('notInLeaderSchedule', `Node ${identity} was not in the leader schedule for specified epoch`);
}

export const validatorMethods = {
  getVoteAccounts: method([voteConfig], ([options], state) => {
    const oldest = state.bank.slot - (options.delinquentSlotDistance ?? DELINQUENT_AFTER_SLOTS);
    const isCurrent = ({ lastVote }: { lastVote: bigint }) => lastVote > oldest && lastVote > 0n;
    const all = [...describeVoteAccounts(state, options.votePubkey)];
    return {
      current: all.filter(isCurrent),
      delinquent: all.filter(
        (each) => !isCurrent(each) && (each.activatedStake > 0n || options.keepUnstakedDelinquents),
      ),
    };
  }),

  // The first parameter is a slot, or else the config takes its place.
  getLeaderSchedule: method([z.union([u64, scheduleConfig]).nullish(), scheduleConfig], ([first, second], state) =>
    typeof first === 'bigint'
      ? scheduleOf(state, first, second)
      : scheduleOf(state, state.bank.slot, { ...second, ...first }),
  ),

  getSlotLeaders: method([u64, u64.max(MOST_LEADERS)], ([start, limit], { bank, leaders }) =>
    Array.from({ length: Number(limit) }, (_, index) => {
      const slot = start + BigInt(index);
      const epoch = epochOf(bank.epochSchedule, slot);
      const turn = Math.floor(Number(slot - firstSlotOf(bank.epochSchedule, epoch)) / SLOTS_PER_LEADER);
      const leader = leaders.of(epoch)?.[turn];
      if (leader) return leader.identity;
      throw invalidParams(`the leader schedule for epoch ${epoch} is unavailable`);
    }),
  ),
};

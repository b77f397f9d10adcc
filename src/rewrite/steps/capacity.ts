// What a loader with tables of fixed size has no room for. Only Firedancer has such tables.

import { currentEpoch, leaderScheduleEpochOf } from '../../bank/epochs.js';
import { filterSequence } from '../../binary/sequence.js';
import type { Capacity, Release } from '../../releases/release.js';
import { type MigrationPlan, releaseStep } from '../migration-plan.js';

/** A validator looks up the stakes of recent epochs only, so the oldest can go. */
function dropOldEpochs(plan: MigrationPlan, most: number): void {
  const epochs = [...plan.epochStakes].sort(([a], [b]) => Number(a - b));
  if (epochs.length <= most) return;
  const kept = epochs.slice(-most);
  const fault = `the manifest has the stakes of ${epochs.length} epochs, where ${most} is the most`;
  if (kept[0][0] > currentEpoch(plan.bank)) {
    plan.impossible(fault);
    return;
  }
  plan.obstacle(fault);
  plan.newEpochStakes = new Map(kept);
  plan.note('lost', `the stakes of the epochs before ${kept[0][0]}`);
}

/** A vote account without stake leads no slot and has no say, so the epoch stays the same without it. */
function dropUnstakedVoters(plan: MigrationPlan, { takesUnstakedVoters, capacity }: Release): void {
  const last = leaderScheduleEpochOf(plan.bank.epochSchedule, plan.bank.slot);
  for (const [epoch, of] of plan.epochStakes) {
    const all = of.stakes.voteAccounts;
    const isTooLong = capacity !== undefined && all.length > capacity.votersPerEpoch;
    if (!isTooLong && (takesUnstakedVoters || epoch !== last)) continue;
    const voteAccounts = filterSequence(all, ({ value }) => value.stake > 0n);
    const dropped = all.length - voteAccounts.length;
    if (dropped === 0) continue;
    plan.obstacle(`the stakes of epoch ${epoch} hold ${all.length} vote accounts, ${dropped} of them without stake`);
    plan.newEpochStakes = new Map(plan.epochStakes).set(epoch, { ...of, stakes: { ...of.stakes, voteAccounts } });
    plan.note('lost', `the ${dropped} vote accounts without stake in the stakes of epoch ${epoch}`);
  }
}

/** A blockhash that is dropped only expires early. */
function dropOldBlockhashes(plan: MigrationPlan, { takesBlockhashGaps, capacity }: Release): void {
  const queue = plan.bank.blockhashQueue;
  const newestFirst = [...queue.hashes].sort((a, b) => Number(b.value.hashIndex - a.value.hashIndex));
  const isAfterGap = ({ value }: (typeof newestFirst)[number], age: number) =>
    value.hashIndex !== newestFirst[0].value.hashIndex - BigInt(age);
  const gap = takesBlockhashGaps ? -1 : newestFirst.findIndex(isAfterGap);
  const hashes = newestFirst.slice(0, capacity?.blockhashes).slice(0, gap < 0 ? undefined : gap);
  if (hashes.length === newestFirst.length) return;
  plan.obstacle(gap < 0 ? `the blockhash queue has ${newestFirst.length} entries` : 'the blockhash queue has a gap');
  plan.bank.blockhashQueue = { ...queue, hashes };
  plan.note('lost', `the ${newestFirst.length - hashes.length} oldest entries of the blockhash queue`);
}

/** Cutting any of these would change the state, the leader schedule or the shred version. */
function refuseExcess(plan: MigrationPlan, most: Capacity): void {
  const { hardForks, stakes } = plan.bank;
  const counts: [what: string, found: number, most: number][] = [
    ['bytes of data in one account', plan.source.survey.inventory.largestAccount, most.accountData],
    ['hard forks', hardForks.length, most.hardForks],
    ['delegations', stakes.stakeDelegations.length, most.delegations],
    ['cached vote accounts', stakes.voteAccounts.length, most.cachedVoters],
  ];
  for (const [epoch, of] of plan.epochStakes)
    counts.push([`staked vote accounts in epoch ${epoch}`, of.stakes.voteAccounts.length, most.votersPerEpoch]);
  for (const [what, found, limit] of counts)
    if (found > limit) plan.impossible(`there are ${found} ${what}, where ${limit} is the most`);
}

export const capacity = releaseStep('capacity', (plan, release) => {
  if (release.capacity) dropOldEpochs(plan, release.capacity.epochs);
  dropUnstakedVoters(plan, release);
  dropOldBlockhashes(plan, release);
  if (release.capacity) refuseExcess(plan, release.capacity);
});

import { STAKE_PROGRAM, VOTE_PROGRAM } from '../../bank/addresses.js';
import { delegationIn } from '../../bank/stake-state.js';
import { isInitializedVote, readVoteState } from '../../bank/vote-state.js';
import { equal, toHex } from '../../binary/bytes.js';
import { concatSequences, filterSequence } from '../../binary/sequence.js';
import { describeKeys, findBadVoteAccount } from '../../checks/cache-checks.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { KeyTable } from '../../records/key-table.js';
import { type MigrationPlan, releaseStep, type Step } from '../migration-plan.js';
import { changeEpochVoters } from './votes.js';

function delegationsAfter({ bank, accounts }: MigrationPlan, gone: KeyTable) {
  const touched = accounts.touched();
  const kept = filterSequence(
    bank.stakes.stakeDelegations,
    ({ key }) => accounts.isInSubset(key, STAKE_PROGRAM) && !gone.has(key) && !touched.has(key),
  );
  const added = accounts.stored.flatMap(({ pubkey, owner, data }) => {
    const value = equal(owner, STAKE_PROGRAM) && delegationIn(data);
    return value ? [{ key: pubkey, value }] : [];
  });
  return { all: added.length > 0 ? concatSequences(kept, added) : kept, added };
}

/** A voter's stake is never lowered: the next epoch recomputes it, and until then a validator only subtracts from it. */
function votersAfter(
  { bank, accounts }: MigrationPlan,
  gone: KeyTable,
  addedStake: Map<string, bigint>,
): Stakes['voteAccounts'] {
  const voters = new Map([...bank.stakes.voteAccounts].map((entry) => [toHex(entry.key), entry]));
  for (const [hex, { key }] of voters) {
    if (!accounts.touches(key) && (gone.has(key) || !accounts.isInSubset(key, VOTE_PROGRAM))) voters.delete(hex);
  }
  for (const pubkey of accounts.removed) voters.delete(toHex(pubkey));
  for (const { pubkey, lamports, data, owner, executable, rentEpoch } of accounts.stored) {
    const hex = toHex(pubkey);
    const value = {
      stake: voters.get(hex)?.value.stake ?? 0n,
      account: { lamports, data, owner, executable, rentEpoch },
    };
    if (equal(owner, VOTE_PROGRAM) && isInitializedVote(data)) voters.set(hex, { key: pubkey, value });
    else voters.delete(hex);
  }
  return Array.from(voters, ([hex, { key, value }]) => ({
    key,
    value: { ...value, stake: value.stake + (addedStake.get(hex) ?? 0n) },
  }));
}

/** How much more each voter has through the delegations that were put, than through those that they replace. */
function stakeAdded({ bank }: MigrationPlan, added: Stakes['stakeDelegations']): Map<string, bigint> {
  const byVoter = new Map<string, bigint>();
  if (added.length === 0) return byVoter;
  const count = (voter: Uint8Array, stake: bigint) =>
    byVoter.set(toHex(voter), (byVoter.get(toHex(voter)) ?? 0n) + stake);
  const replaced = KeyTable.of(Array.from(added, ({ key }) => key));
  for (const { value } of added) count(value.voter, value.stake);
  for (const { key, value } of bank.stakes.stakeDelegations) if (replaced.has(key)) count(value.voter, -value.stake);
  return new Map([...byVoter].filter(([, stake]) => stake > 0n));
}

function sizeOf({ stakeDelegations, voteAccounts }: Stakes): string {
  return `${stakeDelegations.length} delegations and ${voteAccounts.length} vote accounts`;
}

/** Makes the bank's copy of the stake and vote accounts agree with the accounts. */
export const stakesCache: Step = {
  name: 'stakes-cache',
  apply(plan) {
    const gone = (plan.release?.checksStakesCache && plan.source.totals.stakes.unbacked) || new KeyTable();
    if (gone.size === 0 && !plan.accounts.changesState) return;
    if (gone.size > 0) plan.obstacle(`the stakes cache holds ${describeKeys(gone)}, which no account backs`);
    const before = plan.bank.stakes;
    const { all: stakeDelegations, added } = delegationsAfter(plan, gone);
    const after = { ...before, stakeDelegations, voteAccounts: votersAfter(plan, gone, stakeAdded(plan, added)) };
    plan.bank.stakes = after;
    if (sizeOf(after) !== sizeOf(before))
      plan.note('altered', `the stakes cache, from ${sizeOf(before)} to ${sizeOf(after)}`);
  },
};

export const unreadableVoters = releaseStep('unreadable-voters', (plan, release) => {
  const bad = (release.checksStakesCache || release.checksVoteAccounts) && findBadVoteAccount(plan.manifest);
  if (!bad) return;
  if (release.checksVoteAccounts) plan.obstacle(`the cached vote account ${bad.pubkey} ${bad.fault}`);
  const readable = (voters: Stakes['voteAccounts']) =>
    filterSequence(
      voters,
      ({ value }) => equal(value.account.owner, VOTE_PROGRAM) && readVoteState(value.account.data) !== undefined,
    );
  plan.bank.stakes = { ...plan.bank.stakes, voteAccounts: readable(plan.bank.stakes.voteAccounts) };
  changeEpochVoters(plan, readable);
  plan.note('lost', 'took the vote accounts that do not parse out of the caches');
});

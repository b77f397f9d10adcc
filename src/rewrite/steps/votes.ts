import { RENT_SYSVAR, VOTE_PROGRAM } from '../../bank/addresses.js';
import { readRent, rentExemptMinimum } from '../../bank/sysvars.js';
import { readVoteState, type VoteState, writeVoteState } from '../../bank/vote-state.js';
import { downgradeVote, upgradeVote, voteVersionOf } from '../../bank/vote-versions.js';
import { concat, equal } from '../../binary/bytes.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { sha256 } from '../../hashing/digest.js';
import type { Account } from '../../records/layout.js';
import type { Release } from '../../releases/release.js';
import { type MigrationPlan, releaseStep, type Step } from '../migration-plan.js';

interface Voter {
  account: Account;
  stake: bigint;
  state: VoteState;
}

/** The vote accounts as they stand, read from the stakes cache, which verification has compared with the accounts. */
export function votersOf({ bank, accounts, source }: MigrationPlan): Voter[] {
  return [...bank.stakes.voteAccounts].flatMap(({ key, value }) => {
    const isBacked = !source.totals.stakes.unbacked.has(key) && accounts.isInSubset(key, VOTE_PROGRAM);
    const account = accounts.touches(key) ? accounts.get(key) : isBacked && { ...value.account, pubkey: key };
    const state = account && equal(account.owner, VOTE_PROGRAM) && readVoteState(account.data);
    return account && state ? [{ account, stake: value.stake, state }] : [];
  });
}

export function hasBlsKey(state: VoteState): boolean {
  return state.type === 'v3' && state.value.blsKey !== null;
}

export function changeEpochVoters(
  plan: MigrationPlan,
  change: (voters: Stakes['voteAccounts']) => Stakes['voteAccounts'],
): void {
  const changed = [...plan.epochStakes].map(([epoch, of]) => {
    return [epoch, { ...of, stakes: { ...of.stakes, voteAccounts: change(of.stakes.voteAccounts) } }] as const;
  });
  plan.newEpochStakes = new Map(changed);
}

/** Converts every vote account whose version is `from` or more. Returns how many those are. */
function downgrade(plan: MigrationPlan, from: number, to: 1 | 2): number {
  const convert = (data: Uint8Array) => {
    const state = readVoteState(data);
    return state && voteVersionOf(state) >= from ? writeVoteState(downgradeVote(state, to)) : data;
  };
  const voters = votersOf(plan).filter(({ state }) => voteVersionOf(state) >= from);
  if (voters.length === 0) return 0;
  for (const { account } of voters) plan.accounts.put({ ...account, data: convert(account.data) });
  changeEpochVoters(plan, (cached) =>
    Array.from(cached, ({ key, value }) => ({
      key,
      value: { ...value, account: { ...value.account, data: convert(value.account.data) } },
    })),
  );
  plan.note('altered', `converted ${voters.length} vote accounts to layout ${to}, without the fields that it lacks`);
  return voters.length;
}

function addBlsKeys(plan: MigrationPlan, voters: Voter[]): void {
  const rent = readRent(plan.accounts.get(RENT_SYSVAR));
  for (const { account, state } of voters) {
    // TowerBFT never uses the key, so any 48 bytes do, as long as no two voters share them.
    const placeholder = concat([sha256(account.pubkey), account.pubkey.subarray(0, 16)]);
    const data = writeVoteState(upgradeVote(state, account.pubkey, placeholder));
    const least = rent ? rentExemptMinimum(rent, data.length) : 0n;
    plan.accounts.put({ ...account, data, lamports: account.lamports > least ? account.lamports : least });
  }
  plan.note(
    'invented',
    `gave ${voters.length} staked vote accounts layout 3, a placeholder BLS key, and rent exemption where they lacked it`,
  );
}

function keepVoting(plan: MigrationPlan, release: Release, convert: boolean): void {
  const advice = '--convert-votes --rehash fixes that';
  const voters = votersOf(plan);
  const needsKeys = plan.holds(release.needsBlsKeys);
  const keyless = voters.filter(({ stake, state }) => needsKeys && stake > 0n && !hasBlsKey(state));
  const tooNew = voters.filter(({ state }) => voteVersionOf(state) > release.voteVersion);
  if (keyless.length > 0 && convert) addBlsKeys(plan, keyless);
  else if (tooNew.length > 0 && convert) downgrade(plan, 2, 1);
  else if (keyless.length > 0) {
    const stops = !voters.some(({ stake, state }) => stake > 0n && hasBlsKey(state));
    const outcome = stops ? 'the ledger will stop at its second epoch boundary' : 'they will lose their leader slots';
    plan.warnings.push(
      `${keyless.length} staked vote accounts have no BLS key: ${release.id} loads this, but ${outcome}; ${advice}`,
    );
  } else if (tooNew.length > 0) {
    plan.warnings.push(
      `${release.id} loads this, but cannot read ${tooNew.length} vote accounts, so their votes will fail; ${advice}`,
    );
  }
}

/** With `convert`, also does what the release needs only to keep running, and otherwise warns of it. */
export function voteAccounts(convert: boolean): Step {
  return releaseStep('vote-accounts', (plan, release) => {
    const { voteVersion, needsKnownVoteLayout } = release;
    const fatal = needsKnownVoteLayout ? voteVersion + 1 : 3;
    const converted = voteVersion === 3 ? 0 : downgrade(plan, fatal, voteVersion);
    if (converted > 0)
      plan.obstacle(
        `${converted} vote accounts have layout ${fatal === 3 ? 3 : '2 or 3'}, on which the next epoch boundary fails`,
      );
    keepVoting(plan, release, convert);
  });
}

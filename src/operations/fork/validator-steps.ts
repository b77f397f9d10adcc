// These steps fund the local validator and make it the leader of every slot.
import { STAKE_PROGRAM, SYSTEM_PROGRAM, VOTE_PROGRAM } from '../../bank/addresses.js';
import { currentEpoch, leaderScheduleEpochOf } from '../../bank/epochs.js';
import { delegatedStake, STAKE_ACCOUNT_SIZE } from '../../bank/stake-state.js';
import { rentExemptMinimum } from '../../bank/sysvars.js';
import { LAMPORTS_PER_SOL } from '../../bank/units.js';
import { writeVoteState } from '../../bank/vote-state.js';
import { newVote, upgradeVote } from '../../bank/vote-versions.js';
import { toBase58 } from '../../binary/base58.js';
import { U64_MAX } from '../../binary/bytes.js';
import { Float64 } from '../../binary/scalars.js';
import type { EpochStakes } from '../../codecs/wire/stakes.js';
import { SnapcodecError } from '../../errors.js';
import type { Account } from '../../records/layout.js';
import type { MigrationPlan, Step } from '../../rewrite/migration-plan.js';
import { rentOf } from '../../rewrite/steps/new-genesis.js';
import { hasBlsKey, votersOf } from '../../rewrite/steps/votes.js';
import { blsKeyOf, type ValidatorKeys } from './keys.js';

const IDENTITY_SOL = 500n;
const WALLET_SOL = 1000n;
/** solana-test-validator gives this much to its faucet, its vote account and its stake account. */
const PLENTY_SOL = 1_000_000n;
/** The old stake never votes, and a slot is finalized only with more than two thirds of all stake. */
const STAKE_MULTIPLE = 4n;
const MOST_EPOCHS_AHEAD = 64n;

export function newAccount(
  pubkey: Uint8Array,
  lamports: bigint,
  owner = SYSTEM_PROGRAM,
  data: Uint8Array = new Uint8Array(0),
): Account {
  return { pubkey, lamports, owner, executable: false, rentEpoch: U64_MAX, data };
}

export function fund({ identity, faucet }: ValidatorKeys, wallets: Uint8Array[]): Step {
  return {
    name: 'fund',
    apply(plan) {
      const give = (pubkey: Uint8Array, sol: bigint, role: string) => {
        const account = plan.accounts.get(pubkey) ?? newAccount(pubkey, 0n);
        plan.accounts.put({ ...account, lamports: account.lamports + sol * LAMPORTS_PER_SOL });
        plan.note('invented', `${sol} SOL for ${role} ${toBase58(pubkey)}`);
      };
      give(identity.publicKey, IDENTITY_SOL, "the validator's identity");
      give(faucet.publicKey, PLENTY_SOL, 'the faucet');
      for (const wallet of wallets) give(wallet, WALLET_SOL, 'the wallet');
    },
  };
}

/** A voter without a BLS key is left out of every later epoch's stakes, and so never leads. */
export const retireVoters: Step = {
  name: 'retire-voters',
  apply(plan) {
    const voters = votersOf(plan).filter(({ state }) => hasBlsKey(state));
    for (const { account, state } of voters) {
      plan.accounts.put({ ...account, data: writeVoteState(upgradeVote(state, account.pubkey, null)) });
    }
    if (voters.length > 0)
      plan.note('lost', `the BLS keys of ${voters.length} vote accounts, so that none of them is elected`);
  },
};

function stakeNeeded({ bank, accounts }: MigrationPlan): bigint {
  let others = 0n;
  for (const { key, value } of bank.stakes.stakeDelegations) {
    if (value.deactivationEpoch >= currentEpoch(bank) && accounts.isInSubset(key, STAKE_PROGRAM)) others += value.stake;
  }
  const plenty = PLENTY_SOL * LAMPORTS_PER_SOL;
  return STAKE_MULTIPLE * others > plenty ? STAKE_MULTIPLE * others : plenty;
}

export function soleLeader(keys: ValidatorKeys): Step {
  return {
    name: 'sole-leader',
    apply(plan) {
      const { bank } = plan;
      const [node, voter, staker] = [keys.identity, keys.vote, keys.stake].map(({ publicKey }) => publicKey);
      const stake = stakeNeeded(plan);
      const reserve = rentExemptMinimum(rentOf(plan), STAKE_ACCOUNT_SIZE);
      // An activation epoch of 2^64-1 marks stake from genesis, which counts at once without a warmup.
      const delegation = {
        voter,
        stake,
        activationEpoch: U64_MAX,
        deactivationEpoch: U64_MAX,
        warmupCooldownRate: Float64.of(0),
      };
      // The vote account is its own voter, as the test validator expects. Otherwise slots pass, but none is confirmed.
      const account = newAccount(
        voter,
        PLENTY_SOL * LAMPORTS_PER_SOL,
        VOTE_PROGRAM,
        writeVoteState(newVote(node, voter, blsKeyOf(keys.vote))),
      );
      plan.accounts.put(account);
      plan.accounts.put(
        newAccount(staker, stake + reserve, STAKE_PROGRAM, delegatedStake(staker, reserve, delegation)),
      );
      const epoch = currentEpoch(bank);
      const stakes: EpochStakes = {
        stakes: {
          ...bank.stakes,
          voteAccounts: [{ key: voter, value: { stake, account } }],
          stakeDelegations: [],
          epoch,
        },
        totalStake: stake,
        nodeIdToVoteAccounts: [{ key: node, value: { voteAccounts: [voter], totalStake: stake } }],
        epochAuthorizedVoters: [{ key: voter, value: voter }],
      };
      const last = leaderScheduleEpochOf(bank.epochSchedule, bank.slot);
      if (last - epoch > MOST_EPOCHS_AHEAD)
        throw new SnapcodecError('CANNOT_CONVERT', 'the leader schedule runs too far ahead; pass --slots-per-epoch');
      plan.newEpochStakes = new Map(
        Array.from({ length: Number(last - epoch) + 1 }, (_, ahead) => [epoch + BigInt(ahead), stakes]),
      );
      bank.leaderId = node;
      plan.note(
        'invented',
        `the vote account ${toBase58(voter)}, and ${stake / LAMPORTS_PER_SOL} SOL staked on it in ${toBase58(staker)}`,
      );
      plan.note('altered', 'the epoch stakes, which now make this validator the leader of every slot');
    },
  };
}

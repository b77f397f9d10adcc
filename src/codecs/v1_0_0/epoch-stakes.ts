// Later versions store three more fields with the stakes of an epoch. They follow from the vote accounts, and Solana
// 1.0.11 derives them when it loads version 1.0.0: https://docs.rs/crate/solana-runtime/1.0.11/source/src/epoch_stakes.rs
import { toHex } from '../../binary/bytes.js';
import type { Entry } from '../../binary/sequence.js';
import type { EpochStakes, Stakes } from '../wire/stakes.js';
import { votersOf } from './vote-account.js';

export function deriveEpochStakes(epoch: bigint, stakes: Stakes): EpochStakes {
  let totalStake = 0n;
  const nodes = new Map<string, Entry<Uint8Array, { voteAccounts: Uint8Array[]; totalStake: bigint }>>();
  const epochAuthorizedVoters: Entry<Uint8Array, Uint8Array>[] = [];
  for (const { key, value } of stakes.voteAccounts) {
    totalStake = BigInt.asUintN(64, totalStake + value.stake);
    const voters = value.stake > 0n ? votersOf(value.account.data, epoch) : undefined;
    if (!voters) continue;
    const node = nodes.get(toHex(voters.node)) ?? { key: voters.node, value: { voteAccounts: [], totalStake: 0n } };
    nodes.set(toHex(voters.node), node);
    node.value.voteAccounts.push(key);
    node.value.totalStake = BigInt.asUintN(64, node.value.totalStake + value.stake);
    epochAuthorizedVoters.push({ key, value: voters.authorizedVoter });
  }
  return { stakes, totalStake, nodeIdToVoteAccounts: [...nodes.values()], epochAuthorizedVoters };
}

/** Spells out the three fields without their order, which is that of a hash map and means nothing. */
function factsOf({ totalStake, nodeIdToVoteAccounts, epochAuthorizedVoters }: EpochStakes): string {
  const nodes = Array.from(
    nodeIdToVoteAccounts,
    ({ key, value }) => `${toHex(key)} ${value.totalStake} ${Array.from(value.voteAccounts, toHex).sort()}`,
  );
  const voters = Array.from(epochAuthorizedVoters, ({ key, value }) => `${toHex(key)} ${toHex(value)}`);
  return JSON.stringify([`${totalStake}`, nodes.sort(), voters.sort()]);
}

/** Tells whether the three fields can be left out without loss. */
export function isDerivable({ key, value }: Entry<bigint, EpochStakes>): boolean {
  return factsOf(value) === factsOf(deriveEpochStakes(key, value.stakes));
}

import { mapSequence } from '../binary/sequence.js';
import type { Manifest } from '../codecs/manifest.js';
import type { EpochStakes, VersionedEpochStakes } from '../codecs/wire/stakes.js';
import { currentEpoch, firstSlotOf } from './epochs.js';
import { drawLeaders, SLOTS_PER_LEADER } from './leader-draw.js';
import { nodeOf } from './vote-state.js';

function withoutCredits({ value }: VersionedEpochStakes): EpochStakes {
  const stakeDelegations = mapSequence(value.stakes.stakeDelegations, ({ key, value }) => ({
    key,
    value: value.delegation,
  }));
  return { ...value, stakes: { ...value.stakes, stakeDelegations } };
}

/** Returns the stakes of each epoch. Where both the bank and the tail hold an epoch, the tail wins. */
export function epochStakesOf({ bank, tail }: Manifest): Map<bigint, EpochStakes> {
  const byEpoch = new Map<bigint, EpochStakes>();
  for (const { key, value } of bank.epochStakes) byEpoch.set(key, value);
  for (const { key, value } of tail.versionedEpochStakes ?? []) byEpoch.set(key, withoutCredits(value));
  return byEpoch;
}

/** Drawing this many leaders takes a few seconds. Mainnet needs 108,000. */
const MOST_DRAWS = 1n << 24n;

/** Returns the node that Agave 4.1 and later expect to have led the bank's slot, or why that cannot be said. */
export function scheduledLeader(manifest: Manifest): Uint8Array | 'no stake' | 'epoch too long' {
  const { bank } = manifest;
  const epoch = currentEpoch(bank);
  const voters = [...(epochStakesOf(manifest).get(epoch)?.stakes.voteAccounts ?? [])]
    .map(({ key, value }) => ({ key, stake: value.stake, data: value.account.data }))
    .filter(({ stake }) => stake > 0n)
    .sort((a, b) => Number(b.stake - a.stake) || Buffer.compare(b.key, a.key));
  let left = (bank.slot - firstSlotOf(bank.epochSchedule, epoch)) / BigInt(SLOTS_PER_LEADER);
  for (const leader of drawLeaders(voters, epoch)) {
    // The leader of slot 0 is not drawn: it is the voter with the most stake.
    if (bank.slot === 0n || voters.length === 1) return nodeOf(voters[0].data);
    if (left > MOST_DRAWS) return 'epoch too long';
    if (left-- === 0n) return nodeOf(leader.data);
  }
  return 'no stake';
}

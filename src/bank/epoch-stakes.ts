import { createCipheriv } from 'node:crypto';
import { concat, U64_MAX, u64Bytes } from '../binary/bytes.js';
import { mapSequence } from '../binary/sequence.js';
import type { Manifest } from '../codecs/manifest.js';
import type { EpochStakes, VersionedEpochStakes } from '../codecs/wire/stakes.js';
import { currentEpoch, firstSlotOf } from './epochs.js';
import { nodeOf } from './vote-state.js';

function withoutCredits({ value }: VersionedEpochStakes): EpochStakes {
  const stakeDelegations = mapSequence(value.stakes.stakeDelegations, ({ key, value }) => ({
    key,
    value: value.delegation,
  }));
  return { ...value, stakes: { ...value.stakes, stakeDelegations } };
}

/** The stakes of each epoch, from the bank and from the tail, which wins. */
export function epochStakesOf({ bank, tail }: Manifest): Map<bigint, EpochStakes> {
  const byEpoch = new Map<bigint, EpochStakes>();
  for (const { key, value } of bank.epochStakes) byEpoch.set(key, value);
  for (const { key, value } of tail.versionedEpochStakes ?? []) byEpoch.set(key, withoutCredits(value));
  return byEpoch;
}

const SLOTS_PER_LEADER = 4n;
/** Drawing this many leaders takes a few seconds. Mainnet needs 108,000. */
const MOST_DRAWS = 1n << 24n;

/** Draw number `index` of a value below `total`, as Agave makes them: ChaCha20, scaled, with rejection. */
function draw(epoch: bigint, total: bigint, index: bigint): bigint {
  const stream = createCipheriv('chacha20', concat([u64Bytes(epoch), new Uint8Array(24)]), new Uint8Array(16));
  const zone = U64_MAX - (2n ** 64n % total);
  for (let left = index; ; ) {
    const block = stream.update(new Uint8Array(4096));
    for (let at = 0; at < block.length; at += 8) {
      const product = block.readBigUInt64LE(at) * total;
      if ((product & U64_MAX) <= zone && left-- === 0n) return product >> 64n;
    }
  }
}

/** The node that Agave 4.1 and later expect to have led the bank's slot, or why that cannot be said. */
export function scheduledLeader(manifest: Manifest): Uint8Array | 'no stake' | 'epoch too long' {
  const { bank } = manifest;
  const epoch = currentEpoch(bank);
  const voters = [...(epochStakesOf(manifest).get(epoch)?.stakes.voteAccounts ?? [])]
    .filter(({ value }) => value.stake > 0n)
    .sort((a, b) => Number(b.value.stake - a.value.stake) || Buffer.compare(b.key, a.key));
  const total = voters.reduce((sum, { value }) => sum + value.stake, 0n);
  if (total === 0n || total > U64_MAX) return 'no stake';
  if (bank.slot === 0n || voters.length === 1) return nodeOf(voters[0].value.account.data);
  const index = (bank.slot - firstSlotOf(bank.epochSchedule, epoch)) / SLOTS_PER_LEADER;
  if (index > MOST_DRAWS) return 'epoch too long';
  let rest = draw(epoch, total, index);
  let chosen = 0;
  for (; rest >= voters[chosen].value.stake; chosen++) rest -= voters[chosen].value.stake;
  return nodeOf(voters[chosen].value.account.data);
}

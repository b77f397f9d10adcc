import { toBase58 } from '../binary/base58.js';
import { u64Bytes } from '../binary/bytes.js';
import type { Bank } from '../codecs/wire/bank.js';
import { sha256 } from '../hashing/digest.js';

const PUBLIC_CLUSTERS = [
  { name: 'mainnet', creationTime: 1584368940n, genesisHash: '5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d' },
  { name: 'testnet', creationTime: 1580834132n, genesisHash: '4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY' },
  { name: 'devnet', creationTime: 1597081016n, genesisHash: 'EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG' },
] as const;

/** The genesis hash decides where it is known, because a fork of a public cluster keeps that cluster's creation time. */
export function publicClusterOf(
  bank: Bank,
  genesisHash?: Uint8Array,
): (typeof PUBLIC_CLUSTERS)[number]['name'] | undefined {
  return PUBLIC_CLUSTERS.find((cluster) =>
    genesisHash ? cluster.genesisHash === toBase58(genesisHash) : cluster.creationTime === bank.genesisCreationTime,
  )?.name;
}

/** Returns the number by which the nodes of one cluster recognize each other. Every hard fork changes it. */
export function shredVersionOf(genesisHash: Uint8Array, hardForks: Bank['hardForks']): number {
  let hash = genesisHash;
  for (const { slot, count } of hardForks) hash = sha256(hash, u64Bytes(slot), u64Bytes(count));
  let folded = 0;
  for (let at = 0; at < hash.length; at += 2) folded ^= (hash[at] << 8) | hash[at + 1];
  // Zero stands for a node that does not know its version yet.
  return Math.min(folded + 1, 0xffff);
}

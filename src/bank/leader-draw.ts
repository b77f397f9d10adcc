// https://docs.rs/solana-leader-schedule/4.4.0/src/solana_leader_schedule/lib.rs.html
import { createCipheriv } from 'node:crypto';
import { concat, U64_MAX, u64Bytes } from '../binary/bytes.js';

/** Each draw chooses the leader of this many consecutive slots. */
export const SLOTS_PER_LEADER = 4;

export interface Candidate {
  /** The key breaks ties between equal stakes. */
  key: Uint8Array;
  stake: bigint;
}

/** Yields values below `total` as Agave makes them: ChaCha20 seeded by the epoch, scaled, with rejection. */
function* randomBelow(total: bigint, epoch: bigint): Generator<bigint> {
  const stream = createCipheriv('chacha20', concat([u64Bytes(epoch), new Uint8Array(24)]), new Uint8Array(16));
  const zone = U64_MAX - (2n ** 64n % total);
  for (;;) {
    const block = stream.update(new Uint8Array(4096));
    for (let at = 0; at < block.length; at += 8) {
      const product = block.readBigUInt64LE(at) * total;
      if ((product & U64_MAX) <= zone) yield product >> 64n;
    }
  }
}

/** Yields an epoch's leaders without end, weighted by stake. It yields nothing if the total is 0 or overflows a u64. */
export function* drawLeaders<C extends Candidate>(candidates: readonly C[], epoch: bigint): Generator<C> {
  const sorted = candidates.toSorted((a, b) => Number(b.stake - a.stake) || Buffer.compare(b.key, a.key));
  const ends: bigint[] = [];
  for (const { stake } of sorted) ends.push((ends.at(-1) ?? 0n) + stake);
  const total = ends.at(-1) ?? 0n;
  if (total === 0n || total > U64_MAX) return;
  for (const value of randomBelow(total, epoch)) {
    let low = 0;
    for (let high = ends.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (ends[middle] <= value) low = middle + 1;
      else high = middle;
    }
    yield sorted[low];
  }
}

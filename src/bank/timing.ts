import { Float64 } from '../binary/scalars.js';
import type { Genesis } from '../codecs/wire/genesis.js';

export const NS_PER_SECOND = 1_000_000_000n;
const SECONDS_PER_YEAR = 365.242199 * 24 * 60 * 60;

/** Derives two bank fields from the genesis file. The order of operations is Solana's, because loaders compare the bits. */
export function timingOf({ pohConfig, ticksPerSlot }: Genesis): { nsPerSlot: bigint; slotsPerYear: Float64 } {
  const { seconds, nanoseconds } = pohConfig.targetTickDuration;
  const nsPerTick = seconds * NS_PER_SECOND + BigInt(nanoseconds);
  return {
    nsPerSlot: nsPerTick * ticksPerSlot,
    slotsPerYear: Float64.of((SECONDS_PER_YEAR * (1e9 / Number(nsPerTick))) / Number(ticksPerSlot)),
  };
}

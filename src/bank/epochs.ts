import type { Bank } from '../codecs/wire/bank.js';
import type { EpochSchedule } from '../codecs/wire/common.js';

/** The length of the first epoch of a warm-up. Each later one is twice the one before. */
const SHORTEST_EPOCH = 32n;

/** The most slots for which a validator can hold a leader schedule. */
export const LONGEST_EPOCH = 2 ** 28;

export function epochOf(schedule: EpochSchedule, slot: bigint): bigint {
  if (slot < schedule.firstNormalSlot) return BigInt((slot + SHORTEST_EPOCH).toString(2).length - 6);
  return schedule.firstNormalEpoch + (slot - schedule.firstNormalSlot) / schedule.slotsPerEpoch;
}

/** The bank's own `epoch` field is zero from 4.1. */
export function currentEpoch(bank: Bank): bigint {
  return epochOf(bank.epochSchedule, bank.slot);
}

export function slotsIn(schedule: EpochSchedule, epoch: bigint): bigint {
  return epoch < schedule.firstNormalEpoch ? SHORTEST_EPOCH << epoch : schedule.slotsPerEpoch;
}

export function firstSlotOf(schedule: EpochSchedule, epoch: bigint): bigint {
  if (epoch < schedule.firstNormalEpoch) return (SHORTEST_EPOCH << epoch) - SHORTEST_EPOCH;
  return schedule.firstNormalSlot + (epoch - schedule.firstNormalEpoch) * schedule.slotsPerEpoch;
}

/** The last epoch whose leaders are known at `slot`. */
export function leaderScheduleEpochOf(schedule: EpochSchedule, slot: bigint): bigint {
  if (slot < schedule.firstNormalSlot) return epochOf(schedule, slot) + 1n;
  return epochOf(schedule, slot + schedule.leaderScheduleSlotOffset);
}

/** Whether the functions above have an answer. A schedule from an archive must pass this first. */
export function isUsableSchedule({ slotsPerEpoch, firstNormalEpoch, firstNormalSlot }: EpochSchedule): boolean {
  return (
    slotsPerEpoch > 0n &&
    firstNormalEpoch < 64n &&
    firstNormalSlot === (SHORTEST_EPOCH << firstNormalEpoch) - SHORTEST_EPOCH
  );
}

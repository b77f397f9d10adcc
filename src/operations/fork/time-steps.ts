import { CLOCK_SYSVAR, EPOCH_SCHEDULE_SYSVAR, SYSVAR_OWNER } from '../../bank/addresses.js';
import { currentEpoch, firstSlotOf, leaderScheduleEpochOf } from '../../bank/epochs.js';
import { rentExemptMinimum } from '../../bank/sysvars.js';
import { NS_PER_SECOND } from '../../bank/timing.js';
import { struct } from '../../binary/combinators.js';
import { i64, u64 } from '../../binary/scalars.js';
import { encode } from '../../binary/wire.js';
import { epochSchedule } from '../../codecs/wire/common.js';
import type { MigrationPlan, Step } from '../../rewrite/migration-plan.js';
import { rentOf } from '../../rewrite/steps/new-genesis.js';
import { newAccount } from './validator-steps.js';

const clockSysvar = struct({
  slot: u64,
  epochStartTimestamp: i64,
  epoch: u64,
  leaderScheduleEpoch: u64,
  unixTimestamp: i64,
});

export function putSysvar(plan: MigrationPlan, pubkey: Uint8Array, data: Uint8Array): void {
  const account =
    plan.accounts.get(pubkey) ?? newAccount(pubkey, rentExemptMinimum(rentOf(plan), data.length), SYSVAR_OWNER);
  plan.accounts.put({ ...account, data });
}

export function epochLength(slots: number | undefined): Step {
  return {
    name: 'epoch-length',
    apply(plan) {
      if (slots === undefined) return;
      const { bank } = plan;
      const before = currentEpoch(bank);
      const length = BigInt(slots);
      bank.epochSchedule = {
        slotsPerEpoch: length,
        leaderScheduleSlotOffset: length,
        warmup: false,
        firstNormalEpoch: 0n,
        firstNormalSlot: 0n,
      };
      const epoch = currentEpoch(bank);
      bank.epoch = epoch;
      bank.rentCollector = { ...bank.rentCollector, epoch, epochSchedule: bank.epochSchedule };
      bank.stakes = { ...bank.stakes, epoch };
      putSysvar(plan, EPOCH_SCHEDULE_SYSVAR, encode(epochSchedule, bank.epochSchedule));
      plan.note('altered', `an epoch now has ${slots} slots, which makes epoch ${before} epoch ${epoch}`);
    },
  };
}

/** A validator corrects its clock only slowly, so the clock of an old snapshot would stay years behind. */
export function clock(now: Date): Step {
  return {
    name: 'clock',
    apply(plan) {
      const { slot, epochSchedule: schedule, nsPerSlot } = plan.bank;
      const epoch = currentEpoch(plan.bank);
      const unixTimestamp = BigInt(Math.floor(now.getTime() / 1000));
      const epochStartTimestamp = unixTimestamp - ((slot - firstSlotOf(schedule, epoch)) * nsPerSlot) / NS_PER_SECOND;
      const leaderScheduleEpoch = leaderScheduleEpochOf(schedule, slot);
      putSysvar(
        plan,
        CLOCK_SYSVAR,
        encode(clockSysvar, { slot, epochStartTimestamp, epoch, leaderScheduleEpoch, unixTimestamp }),
      );
      plan.note('altered', `set the Clock sysvar to ${now.toISOString()}`);
    },
  };
}

/** Without a count of hashes the validator sleeps between ticks, and leaves the processor to the developer. */
export const sleepingTicks: Step = {
  name: 'ticks',
  apply(plan) {
    if (plan.bank.hashesPerTick === null) return;
    plan.bank.hashesPerTick = null;
    plan.note('altered', 'proof of history sleeps between ticks, in place of hashing');
  },
};

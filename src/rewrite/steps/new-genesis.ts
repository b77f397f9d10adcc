import { RENT_SYSVAR } from '../../bank/addresses.js';
import { readRent } from '../../bank/sysvars.js';
import { NS_PER_SECOND, timingOf } from '../../bank/timing.js';
import type { Rent } from '../../codecs/wire/common.js';
import { SnapcodecError } from '../../errors.js';
import type { MigrationPlan, Step } from '../migration-plan.js';

export function rentOf(plan: MigrationPlan): Rent {
  const rent = readRent(plan.accounts.get(RENT_SYSVAR));
  if (!rent) throw new SnapcodecError('CANNOT_CONVERT', 'a validator cannot start without the Rent sysvar');
  return rent;
}

/** A genesis file with no accounts: a validator that boots from a snapshot takes only these settings from it. */
export const newGenesis: Step = {
  name: 'genesis',
  apply(plan) {
    const { bank } = plan;
    const nsPerTick = bank.nsPerSlot / (bank.ticksPerSlot || 1n);
    const targetTickDuration = { seconds: nsPerTick / NS_PER_SECOND, nanoseconds: Number(nsPerTick % NS_PER_SECOND) };
    plan.genesis = {
      creationTime: bank.genesisCreationTime,
      accounts: [],
      nativeInstructionProcessors: [],
      rewardsPools: [],
      ticksPerSlot: bank.ticksPerSlot,
      unused: 1024n,
      pohConfig: { targetTickDuration, targetTickCount: null, hashesPerTick: bank.hashesPerTick },
      backwardsCompat: 0n,
      feeRateGovernor: bank.feeRateGovernor,
      rent: rentOf(plan),
      inflation: bank.inflation,
      epochSchedule: bank.epochSchedule,
      clusterType: { type: 'development', value: null },
    };
    Object.assign(bank, timingOf(plan.genesis));
    plan.note('invented', 'a genesis file of a development cluster; its hash, and so the shred version, is new');
  },
};

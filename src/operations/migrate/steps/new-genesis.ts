import { RENT_SYSVAR } from '../../../bank/addresses.js';
import { readRent } from '../../../bank/sysvars.js';
import { NS_PER_SECOND, timingOf } from '../../../bank/timing.js';
import type { Rent } from '../../../codecs/wire/common.js';
import { SnapcodecError } from '../../../errors.js';
import type { Draft, Step } from '../draft.js';

export function rentOf(draft: Draft): Rent {
  const rent = readRent(draft.accounts.get(RENT_SYSVAR));
  if (!rent) throw new SnapcodecError('CANNOT_CONVERT', 'a validator cannot start without the Rent sysvar');
  return rent;
}

/** A genesis file with no accounts: a validator that boots from a snapshot takes only these settings from it. */
export const newGenesis: Step = {
  name: 'genesis',
  apply(draft) {
    const { bank } = draft;
    const nsPerTick = bank.nsPerSlot / (bank.ticksPerSlot || 1n);
    const targetTickDuration = { seconds: nsPerTick / NS_PER_SECOND, nanoseconds: Number(nsPerTick % NS_PER_SECOND) };
    draft.genesis = {
      creationTime: bank.genesisCreationTime,
      accounts: [],
      nativeInstructionProcessors: [],
      rewardsPools: [],
      ticksPerSlot: bank.ticksPerSlot,
      unused: 1024n,
      pohConfig: { targetTickDuration, targetTickCount: null, hashesPerTick: bank.hashesPerTick },
      backwardsCompat: 0n,
      feeRateGovernor: bank.feeRateGovernor,
      rent: rentOf(draft),
      inflation: bank.inflation,
      epochSchedule: bank.epochSchedule,
      clusterType: { type: 'development', value: null },
    };
    Object.assign(bank, timingOf(draft.genesis));
    draft.note('invented', 'a genesis file of a development cluster; its hash, and so the shred version, is new');
  },
};

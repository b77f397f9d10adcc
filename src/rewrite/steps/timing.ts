// The bank's slot time and hashes per tick. No hash covers them, so changing them keeps the bank hash.

import { publicClusterOf } from '../../bank/clusters.js';
import { currentEpoch, epochOf } from '../../bank/epochs.js';
import { timingOf } from '../../bank/timing.js';
import { Float64 } from '../../binary/scalars.js';
import { checkGenesis } from '../../checks/bank-checks.js';
import type { Bank } from '../../codecs/wire/bank.js';
import type { Genesis } from '../../codecs/wire/genesis.js';
import { SLOT_TIMES } from '../../releases/features.js';
import type { Release } from '../../releases/release.js';
import { type MigrationPlan, releaseStep } from '../migration-plan.js';

type Timing = Partial<Pick<Bank, 'nsPerSlot' | 'slotsPerYear' | 'hashesPerTick'>>;

/** The values in the genesis files of mainnet, testnet and devnet. A slot of 64 such ticks takes 400 ms. */
const PUBLIC_POH: Genesis['pohConfig'] = {
  targetTickDuration: { seconds: 0n, nanoseconds: 6_250_000 },
  targetTickCount: null,
  hashesPerTick: 12_500n,
};

function timingBy(pohConfig: Genesis['pohConfig'], { ticksPerSlot }: Bank, release: Release): Timing {
  return {
    ...timingOf({ pohConfig, ticksPerSlot } as Genesis),
    ...(release.hashesPerTickFromGenesis && { hashesPerTick: pohConfig.hashesPerTick }),
  };
}

/** The genesis file is not needed for a public cluster, which its creation time identifies. */
function fromGenesis(plan: MigrationPlan, release: Release): Timing {
  const { bank, genesis } = plan;
  if (genesis) return timingBy(genesis.pohConfig, bank, release);
  const usual = timingBy(PUBLIC_POH, bank, release);
  if (publicClusterOf(bank)) return usual;
  if (!release.checksGenesis) return {};
  if (bank.nsPerSlot !== usual.nsPerSlot) warnOfUnusual(plan, release, 'slot time');
  if (usual.hashesPerTick && bank.hashesPerTick && bank.hashesPerTick !== usual.hashesPerTick)
    warnOfUnusual(plan, release, 'hashes per tick');
  return {};
}

/** The shortest slot time in effect decides, unless the cluster began with slots that were shorter still. */
function fromFeatures(plan: MigrationPlan, release: Release): Timing {
  const { bank, genesis } = plan;
  const shortest = SLOT_TIMES.find(({ feature }) => {
    const activation = plan.activationOf(feature);
    return activation !== undefined && epochOf(bank.epochSchedule, activation) < currentEpoch(bank);
  });
  if (!shortest) return {};
  const { nsPerSlot, slotsPerYear, hashesPerTick } = shortest;
  if (bank.nsPerSlot < nsPerSlot) {
    if (!genesis) warnOfUnusual(plan, release, 'slot time');
    if (!genesis || timingOf(genesis).nsPerSlot < nsPerSlot) return {};
  }
  const hashesTicks = bank.hashesPerTick !== null && !plan.holds(release.alpenglow);
  return { nsPerSlot, slotsPerYear: Float64.of(slotsPerYear), ...(hashesTicks && { hashesPerTick }) };
}

function warnOfUnusual({ warnings }: MigrationPlan, { id }: Release, what: string): void {
  warnings.push(
    `whether ${id} takes this bank's unusual ${what} depends on the genesis file; pass --genesis to be sure`,
  );
}

function differences(bank: Bank, wanted: Timing): string[] {
  const show = (value: Timing[keyof Timing]) => `${value instanceof Float64 ? value.value : value}`;
  return (Object.keys(wanted) as (keyof Timing)[])
    .filter((field) => show(bank[field]) !== show(wanted[field]))
    .map((field) => `bank.${field} is ${show(bank[field])}, where it must be ${show(wanted[field])}`);
}

export const timing = releaseStep('timing', (plan, release) => {
  const { bank, genesis } = plan;
  if (genesis) {
    const { status, detail } = checkGenesis(plan.manifest, genesis, { slotTime: false, hashesPerTick: false });
    if (status === 'fail') {
      if (release.checksGenesis) plan.impossible(`the genesis file is not this ledger's: ${detail}`);
      return;
    }
  }
  const byFeatures = release.slotTimeFrom === 'features';
  const wanted = byFeatures ? fromFeatures(plan, release) : fromGenesis(plan, release);
  const faults = differences(bank, wanted);
  if (faults.length === 0) return;
  const authority = byFeatures ? "the ledger's slot-time features" : 'the genesis file';
  // The first releases compare nothing, but their banks never differed from the genesis file either.
  if (release.checksGenesis) plan.obstacle(`according to ${authority}, ${faults.join('; ')}`);
  Object.assign(bank, wanted);
  plan.note('altered', `set the bank's slot time and hashes per tick according to ${authority}`);
});

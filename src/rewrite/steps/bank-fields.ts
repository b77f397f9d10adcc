import { RENT_SYSVAR } from '../../bank/addresses.js';
import { scheduledLeader } from '../../bank/epoch-stakes.js';
import { currentEpoch, LONGEST_EPOCH, slotsIn } from '../../bank/epochs.js';
import { readRent } from '../../bank/sysvars.js';
import { timingOf } from '../../bank/timing.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { checkGenesis } from '../../checks/bank-checks.js';
import { releaseStep } from '../migration-plan.js';

/** 400 ms at the 64 ticks of every public cluster. */
const USUAL_TICK_NS = 6_250_000n;
const SLOTS_PER_SEGMENT = 1024n;

export const genesisFile = releaseStep('genesis', (plan, release) => {
  if (release.knowsDevelopmentCluster) return;
  if (!plan.genesis) {
    plan.warnings.push(
      `${release.id} cannot read the genesis file of a development cluster; pass --genesis to get one that it can`,
    );
  } else if (plan.cluster === 'development') {
    plan.obstacle(`the genesis file is of a development cluster, which ${release.id} does not know`);
    plan.genesis = { ...plan.genesis, clusterType: { type: 'devnet', value: null } };
    plan.note(
      'altered',
      'wrote a genesis file whose cluster type is devnet; its hash, and so the shred version, is new',
    );
  }
});

/** Features have since changed what older loaders hold against the genesis file. */
export const timing = releaseStep('timing', (plan, { id, checksGenesis }) => {
  const { bank, genesis } = plan;
  // The first releases compare nothing, but their banks never differed from the genesis file either.
  const demands = checksGenesis || { slotTime: true, hashesPerTick: true };
  if (!genesis) {
    if (checksGenesis && demands.slotTime && bank.nsPerSlot !== USUAL_TICK_NS * bank.ticksPerSlot) {
      plan.warnings.push(
        `${id} demands the slot time of the genesis file, and this bank's is unusual; pass --genesis to be sure`,
      );
    }
    return;
  }
  const unchangeable = checkGenesis(plan.manifest, genesis, { slotTime: false, hashesPerTick: false });
  if (unchangeable.status === 'fail') {
    if (checksGenesis) plan.impossible(`the genesis file is not this ledger's: ${unchangeable.detail}`);
    return;
  }
  const { status, detail } = checkGenesis(plan.manifest, genesis, demands);
  if (status !== 'fail') return;
  if (checksGenesis) plan.obstacle(`against the genesis file, ${detail}`);
  if (demands.slotTime) Object.assign(bank, timingOf(genesis));
  if (demands.hashesPerTick) bank.hashesPerTick = genesis.pohConfig.hashesPerTick;
  plan.note('altered', "set the bank's slot time and hashes per tick back to the genesis file's");
});

export const oldBankFields = releaseStep('old-bank-fields', (plan, release) => {
  const { bank } = plan;
  if (release.dividesBySegment && bank.accountsDataLen === 0n) {
    plan.obstacle('bank.accountsDataLen is 0, and the next slot divides by it');
    bank.accountsDataLen = SLOTS_PER_SEGMENT;
    plan.note('invented', 'the slots per storage segment, in bank.accountsDataLen');
  }
  if (!release.needsOldBankFields || bank.rentCollector.epochSchedule.slotsPerEpoch > 0n) return;
  const rent = readRent(plan.accounts.get(RENT_SYSVAR));
  if (!rent) return plan.impossible('bank.rentCollector is empty, and there is no Rent sysvar to fill it from');
  plan.obstacle('bank.epoch, bank.ancestors and bank.rentCollector are empty, as from Agave 4.1');
  bank.epoch = currentEpoch(bank);
  bank.ancestors = [{ key: bank.slot, value: 0n }];
  bank.rentCollector = { epoch: bank.epoch, epochSchedule: bank.epochSchedule, slotsPerYear: bank.slotsPerYear, rent };
  plan.note('invented', 'bank.epoch, bank.ancestors and bank.rentCollector, from the schedule and the Rent sysvar');
});

export const leader = releaseStep('leader', (plan, release) => {
  const { bank } = plan;
  const slots = slotsIn(bank.epochSchedule, currentEpoch(bank));
  const tooLong = `an epoch of ${slots} slots is too long for it; \`snapcodec fork --slots-per-epoch\` shortens it`;
  if (release.needsBoundedEpoch && slots > LONGEST_EPOCH) return plan.impossible(tooLong);
  if (!release.checksLeader) return;
  if (!readRent(plan.accounts.get(RENT_SYSVAR))) plan.impossible('the Rent sysvar is missing');
  const scheduled = scheduledLeader(plan.manifest);
  if (scheduled === 'no stake') {
    plan.impossible('no vote account has stake, so no slot has a leader; `snapcodec fork` adds one');
  } else if (scheduled === 'epoch too long') {
    plan.impossible(tooLong);
  } else if (!equal(scheduled, bank.leaderId)) {
    plan.obstacle(`bank.leaderId is not the scheduled leader ${toBase58(scheduled)}`);
    plan.note(
      'altered',
      `bank.leaderId, from ${toBase58(bank.leaderId)} to the scheduled leader ${toBase58(scheduled)}`,
    );
    bank.leaderId = scheduled;
  }
});

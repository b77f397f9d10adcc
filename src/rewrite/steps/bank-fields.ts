import { RENT_SYSVAR } from '../../bank/addresses.js';
import { scheduledLeader } from '../../bank/epoch-stakes.js';
import { currentEpoch, LONGEST_EPOCH, slotsIn } from '../../bank/epochs.js';
import { readRent } from '../../bank/sysvars.js';
import { toBase58 } from '../../binary/base58.js';
import { equal } from '../../binary/bytes.js';
import { releaseStep } from '../migration-plan.js';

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

export const oldBankFields = releaseStep('old-bank-fields', (plan, release) => {
  const { bank } = plan;
  if (release.dividesBySegment && bank.accountsDataLen === 0n) {
    plan.obstacle('bank.accountsDataLen is 0, and the next slot divides by it');
    bank.accountsDataLen = SLOTS_PER_SEGMENT;
    plan.note('invented', 'the slots per storage segment, in bank.accountsDataLen');
  }
  const rent = readRent(plan.accounts.get(RENT_SYSVAR));
  if (release.needsRentSysvar && !rent) return plan.impossible('the Rent sysvar is missing');
  if (!release.writesOldBankFields || bank.rentCollector.epochSchedule.slotsPerEpoch > 0n) return;
  if (!rent) return plan.impossible('bank.rentCollector is empty, and there is no Rent sysvar to fill it from');
  if (release.needsOldBankFields)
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
  const { slotsPerEpoch } = bank.epochSchedule;
  if (slotsPerEpoch < release.fewestSlotsPerEpoch)
    return plan.impossible(`an epoch has ${slotsPerEpoch} slots, where ${release.fewestSlotsPerEpoch} is the least`);
  if (!release.checksLeader) return;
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

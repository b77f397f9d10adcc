import { RENT_SYSVAR } from '../bank/addresses.js';
import { hasBlockIdField, isLegacy } from '../bank/dialect.js';
import { scheduledLeader } from '../bank/epoch-stakes.js';
import { currentEpoch } from '../bank/epochs.js';
import { readRent } from '../bank/sysvars.js';
import { timingOf } from '../bank/timing.js';
import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import { encode } from '../binary/wire.js';
import type { Manifest } from '../codecs/manifest.js';
import { epochSchedule } from '../codecs/wire/common.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import { fail, pass, passUnless, skip, type Verdict } from './check.js';

function differs(field: string, found: unknown, expected: unknown): string | false {
  return found !== expected && `${field} is ${found}, where it must be ${expected}`;
}

export function checkBankFields(manifest: Manifest): Verdict {
  const { bank, accountsDb } = manifest;
  const epochIsUnused = hasBlockIdField(manifest) && bank.epoch === 0n;
  return passUnless(
    [
      differs('bank.maxTickHeight', bank.maxTickHeight, (bank.slot + 1n) * bank.ticksPerSlot),
      differs('accountsDb.slot', accountsDb.slot, bank.slot),
      !epochIsUnused && differs('bank.epoch', bank.epoch, currentEpoch(bank)),
      bank.blockhashQueue.lastHash === null && 'the bank has no last blockhash',
    ],
    'slot, epoch and tick height agree',
  );
}

export function checkRentSysvar(state: StateTotals): Verdict {
  return readRent(state.account(RENT_SYSVAR)) ? pass('present') : fail('the Rent sysvar is missing or does not parse');
}

export function checkLeader(manifest: Manifest): Verdict {
  const leader = scheduledLeader(manifest);
  if (leader === 'no stake') return fail('the epoch has no staked vote account, and so no leader schedule');
  if (leader === 'epoch too long') return skip('the slot lies too far into its epoch to draw its leader');
  const { leaderId } = manifest.bank;
  if (equal(leader, leaderId)) return pass(toBase58(leader));
  return fail(`the bank names ${toBase58(leaderId)}, but the schedule ${toBase58(leader)}`);
}

/** Features change the slot time from 4.1, and the hashes per tick from 1.14. */
export function genesisDemands(manifest: Manifest): { slotTime: boolean; hashesPerTick: boolean } {
  return { slotTime: !hasBlockIdField(manifest), hashesPerTick: isLegacy(manifest) };
}

export function checkGenesis(manifest: Manifest, genesis: Genesis, demands = genesisDemands(manifest)): Verdict {
  const { bank } = manifest;
  const { nsPerSlot, slotsPerYear } = timingOf(genesis);
  const sameSchedule = equal(encode(epochSchedule, bank.epochSchedule), encode(epochSchedule, genesis.epochSchedule));
  return passUnless(
    [
      differs('bank.genesisCreationTime', bank.genesisCreationTime, genesis.creationTime),
      differs('bank.ticksPerSlot', bank.ticksPerSlot, genesis.ticksPerSlot),
      !sameSchedule && "bank.epochSchedule is not the genesis file's",
      demands.slotTime && differs('bank.nsPerSlot', bank.nsPerSlot, nsPerSlot),
      demands.slotTime && differs('bank.slotsPerYear', bank.slotsPerYear.value, slotsPerYear.value),
      demands.hashesPerTick && differs('bank.hashesPerTick', bank.hashesPerTick, genesis.pohConfig.hashesPerTick),
    ],
    `creation time, ticks per slot${demands.slotTime ? ', slot time' : ''} and epoch schedule agree`,
  );
}

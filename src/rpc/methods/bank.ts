// These methods answer from the bank in the manifest.
import { RENT_SYSVAR } from '../../bank/addresses.js';
import { currentEpoch, firstSlotOf, slotsIn } from '../../bank/epochs.js';
import { readRent, rentExemptMinimum } from '../../bank/sysvars.js';
import { LARGEST_ACCOUNT } from '../../bank/units.js';
import { equal } from '../../binary/bytes.js';
import type { Bank } from '../../codecs/wire/bank.js';
import { Float, type Json } from '../../text/json.js';
import { keyText } from '../../text/key-digits.js';
import { noHistory, RpcError } from '../errors.js';
import { type Method, method } from '../method.js';
import { commitmentConfig, contextConfig, key, size, u64 } from '../params.js';

/** A transaction may name a blockhash that is up to this many blocks old. */
const MOST_BLOCKHASH_AGE = 150n;

/** Returns how many blocks ago a blockhash was the latest, or undefined if the bank does not know it. */
function ageOf({ blockhashQueue }: Bank, blockhash: Uint8Array): bigint | undefined {
  for (const { key, value } of blockhashQueue.hashes) {
    if (equal(key, blockhash)) return blockhashQueue.lastHashIndex - value.hashIndex;
  }
  return undefined;
}

function fromBank(read: (bank: Bank) => Json): Method {
  return method([contextConfig], ([options], state) => {
    state.requireSlot(options);
    return read(state.bank);
  });
}

export const bankMethods = {
  getSlot: fromBank((bank) => bank.slot),
  getBlockHeight: fromBank((bank) => bank.blockHeight),
  getTransactionCount: fromBank((bank) => bank.transactionCount),
  getSlotLeader: fromBank((bank) => keyText(bank.leaderId)),

  getEpochInfo: fromBank((bank) => {
    const { slot, blockHeight, epochSchedule, transactionCount } = bank;
    const epoch = currentEpoch(bank);
    const [slotIndex, slotsInEpoch] = [slot - firstSlotOf(epochSchedule, epoch), slotsIn(epochSchedule, epoch)];
    return { absoluteSlot: slot, blockHeight, epoch, slotIndex, slotsInEpoch, transactionCount };
  }),

  getEpochSchedule: method([], (_, { bank }) => {
    const { firstNormalEpoch, firstNormalSlot, leaderScheduleSlotOffset, slotsPerEpoch, warmup } = bank.epochSchedule;
    return { firstNormalEpoch, firstNormalSlot, leaderScheduleSlotOffset, slotsPerEpoch, warmup };
  }),

  getInflationGovernor: method([commitmentConfig], (_, { bank }) => {
    const names = ['foundation', 'foundationTerm', 'initial', 'taper', 'terminal'] as const;
    return Object.fromEntries(names.map((name) => [name, new Float(bank.inflation[name].value)]));
  }),

  getLatestBlockhash: method([contextConfig], ([options], state) => {
    state.requireSlot(options);
    const { blockhashQueue, blockHeight } = state.bank;
    if (!blockhashQueue.lastHash) throw new RpcError('internal', 'The snapshot has no blockhash');
    const lastValidBlockHeight = blockHeight + MOST_BLOCKHASH_AGE - (ageOf(state.bank, blockhashQueue.lastHash) ?? 0n);
    return state.withContext({ blockhash: keyText(blockhashQueue.lastHash), lastValidBlockHeight });
  }),

  isBlockhashValid: method([key, contextConfig], ([blockhash, options], state) => {
    state.requireSlot(options);
    const age = ageOf(state.bank, blockhash);
    return state.withContext(age !== undefined && age <= MOST_BLOCKHASH_AGE);
  }),

  getMinimumBalanceForRentExemption: method([size, commitmentConfig], ([dataLength], state) => {
    if (dataLength > LARGEST_ACCOUNT)
      throw new RpcError('invalidRequest', 'Invalid request: an account has at most 10 MiB');
    // From Agave 4.1 the manifest's copy of the rent is all zeros.
    return rentExemptMinimum(readRent(state.account(RENT_SYSVAR)) ?? state.bank.rentCollector.rent, dataLength);
  }),

  getBlockTime: method([u64], ([slot], { bank, unixTimestamp }) => {
    if (slot === 0n) return bank.genesisCreationTime;
    if (slot === bank.slot) return unixTimestamp ?? null;
    if (slot > bank.slot) throw new RpcError('blockNotAvailable', `Block not available for slot ${slot}`);
    throw noHistory(`the snapshot has the time of slot ${bank.slot} only`);
  }),
};

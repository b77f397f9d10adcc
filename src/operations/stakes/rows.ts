import {
  delegationIn,
  LOCKUP_EPOCH_OFFSET,
  LOCKUP_TIMESTAMP_OFFSET,
  STAKE_KEY_OFFSETS,
} from '../../bank/stake-state.js';
import { equal, viewOf } from '../../binary/bytes.js';
import type { Delegation } from '../../codecs/wire/stakes.js';
import { type StakeRules, stakeActivation } from '../../decoders/stake-activation.js';
import { ROWS_IN_LIST } from '../../query/summary.js';
import { KEY_SIZE } from '../../records/layout.js';
import { keyText } from '../../text/key-digits.js';
import { ENTRY } from './entries.js';
import type { StakeAccount, StakeAmounts, StakeGroup, StakeKey } from './schema.js';

export const noAmounts = (): StakeAmounts => ({ delegated: 0n, effective: 0n, activating: 0n, deactivating: 0n });

export function addAmounts(sum: StakeAmounts, more: StakeAmounts): void {
  sum.delegated += more.delegated;
  sum.effective += more.effective;
  sum.activating += more.activating;
  sum.deactivating += more.deactivating;
}

function amountsOf(delegation: Delegation | undefined, rules: StakeRules): StakeAmounts {
  return delegation ? { delegated: delegation.stake, ...stakeActivation(delegation, rules) } : noAmounts();
}

/** Yields the sorted entries in short lists. Each is borrowed until the next list is pulled. */
async function* entryLists(sorted: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array[]> {
  for await (const chunk of sorted) {
    for (let at = 0; at < chunk.length; ) {
      const list: Uint8Array[] = [];
      for (; at < chunk.length && list.length < ROWS_IN_LIST; at += ENTRY.size)
        list.push(chunk.subarray(at, at + ENTRY.size));
      yield list;
    }
  }
}

function accountOf(entry: Uint8Array, rules: StakeRules): StakeAccount {
  const view = viewOf(entry);
  const data = entry.subarray(ENTRY.data);
  const keyAt = (offset: number) => keyText(data.subarray(offset, offset + KEY_SIZE));
  const delegation = delegationIn(data);
  return {
    pubkey: keyText(entry.subarray(0, KEY_SIZE)),
    staker: keyAt(STAKE_KEY_OFFSETS.staker),
    withdrawer: keyAt(STAKE_KEY_OFFSETS.withdrawer),
    voter: delegation ? keyText(delegation.voter) : null,
    custodian: keyAt(STAKE_KEY_OFFSETS.custodian),
    lockupTimestamp: view.getBigInt64(ENTRY.data + LOCKUP_TIMESTAMP_OFFSET, true),
    lockupEpoch: view.getBigUint64(ENTRY.data + LOCKUP_EPOCH_OFFSET, true),
    activationEpoch: delegation?.activationEpoch ?? null,
    deactivationEpoch: delegation?.deactivationEpoch ?? null,
    lamports: view.getBigUint64(ENTRY.lamports, true),
    ...amountsOf(delegation, rules),
  };
}

export async function* accountLists(
  sorted: AsyncIterable<Uint8Array>,
  rules: StakeRules,
): AsyncGenerator<StakeAccount[]> {
  for await (const entries of entryLists(sorted)) yield entries.map((entry) => accountOf(entry, rules));
}

export async function* groupLists(
  sorted: AsyncIterable<Uint8Array>,
  rules: StakeRules,
  by: StakeKey,
): AsyncGenerator<StakeGroup[]> {
  const groupKey = new Uint8Array(KEY_SIZE);
  let group: StakeGroup | undefined;
  for await (const entries of entryLists(sorted)) {
    const finished: StakeGroup[] = [];
    for (const entry of entries) {
      const key = entry.subarray(0, KEY_SIZE);
      if (!group || !equal(key, groupKey)) {
        if (group) finished.push(group);
        groupKey.set(key);
        group = { [by]: keyText(key), accounts: 0, lamports: 0n, ...noAmounts() };
      }
      group.accounts++;
      group.lamports += viewOf(entry).getBigUint64(ENTRY.lamports, true);
      addAmounts(group, amountsOf(delegationIn(entry.subarray(ENTRY.data)), rules));
    }
    yield finished;
  }
  if (group) yield [group];
}

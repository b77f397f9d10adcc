// A worker turns the stake accounts of a batch into sortable entries.
import { DELEGATION_OFFSET, hasAuthoritiesAt, isDelegatedAt, STAKE_KEY_OFFSETS } from '../../bank/stake-state.js';
import { copyWords, viewOf } from '../../binary/bytes.js';
import { delegation } from '../../codecs/wire/stakes.js';
import { type Selected, type SelectPlan, select } from '../../query/select.js';
import { KeyTable, type SharedKeys } from '../../records/key-table.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE, LAMPORTS, PUBKEY } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, listRecords } from '../../snapshot/scan/batch.js';
import type { StakeKey } from './schema.js';

/** An entry is the key to sort by, the balance, and the account's data up to the end of its credits. */
export const ENTRY = { key: 0, lamports: 32, data: 40, size: 236 };
export const DELEGATION_SIZE = delegation.minSize;

export interface StakeFilter {
  by: StakeKey | 'account';
  conditions: { key: StakeKey; values: SharedKeys }[];
}

interface StakeEntries extends Selected {
  /** The entries of the accounts that pass the filter. */
  entries: Uint8Array;
  /** Every delegation is here, because the bank's totals cover them all. */
  delegations: Uint8Array;
}

export const stakeEntriesTask: Task<{ batch: Batch; plan: SelectPlan; filter: StakeFilter }, StakeEntries> = {
  module: import.meta.url,
  name: 'stakeEntriesTask',
  run({ batch, plan, filter: { by, conditions } }) {
    const list = listRecords(batch);
    const { view, offsets } = list;
    const { indexes, ...selected } = select(list, plan);
    const wanted = conditions.map(({ key, values }) => ({
      offset: STAKE_KEY_OFFSETS[key],
      keys: new KeyTable(values),
    }));
    const passes = (data: number) => {
      for (const { offset, keys } of wanted) if (keys.find(view, data + offset) < 0) return false;
      return true;
    };
    const needsVoter = by === 'voter' || conditions.some(({ key }) => key === 'voter');
    const keyOffset = by === 'account' ? PUBKEY : HEADER_SIZE + STAKE_KEY_OFFSETS[by];
    const entries = new Uint8Array(indexes.length * ENTRY.size);
    const delegations = new Uint8Array(indexes.length * DELEGATION_SIZE);
    const [entryView, delegationView] = [viewOf(entries), viewOf(delegations)];
    let [entriesEnd, delegationsEnd] = [0, 0];
    for (let row = 0; row < indexes.length; row++) {
      const at = offsets[indexes[row]];
      const data = at + HEADER_SIZE;
      if (!hasAuthoritiesAt(view, data, dataLengthAt(view, at))) continue;
      const isDelegated = isDelegatedAt(view, data, dataLengthAt(view, at));
      if (isDelegated) {
        copyWords(view, data + DELEGATION_OFFSET, delegationView, delegationsEnd, DELEGATION_SIZE);
        delegationsEnd += DELEGATION_SIZE;
      }
      if ((needsVoter && !isDelegated) || !passes(data)) continue;
      copyWords(view, at + keyOffset, entryView, entriesEnd + ENTRY.key, KEY_SIZE);
      copyWords(view, at + LAMPORTS, entryView, entriesEnd + ENTRY.lamports, 8);
      copyWords(
        view,
        data,
        entryView,
        entriesEnd + ENTRY.data,
        isDelegated ? ENTRY.size - ENTRY.data : DELEGATION_OFFSET,
      );
      entriesEnd += ENTRY.size;
    }
    return {
      ...selected,
      entries: entries.subarray(0, entriesEnd),
      delegations: delegations.subarray(0, delegationsEnd),
    };
  },
};

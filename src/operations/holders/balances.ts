// A worker turns the token accounts of a batch into sortable entries, and adds them up.
import { copyKey, copyU64, viewOf } from '../../binary/bytes.js';
import {
  EXTENSIONS_START,
  isWellFormedTokenAt,
  TOKEN_AMOUNT,
  TOKEN_MINT,
  TOKEN_OWNER,
  TOKEN_STATE,
} from '../../decoders/token.js';
import { extensionLengthAt, extensionType, findExtensionAt } from '../../decoders/token-extensions.js';
import { type Selected, type SelectPlan, select } from '../../query/select.js';
import { KeyTable } from '../../records/key-table.js';
import { dataLengthAt, HEADER_SIZE, OWNER, PUBKEY } from '../../records/layout.js';
import type { Task } from '../../runtime/task.js';
import { type Batch, listRecords } from '../../snapshot/scan/batch.js';
import { isTokenRecord, TOKEN_PROGRAMS } from '../../snapshot/scan/filter.js';

/** An entry starts with the mint's number and the owner, so that sorting brings an owner's accounts together. */
export const ENTRY = { mint: 0, owner: 4, account: 36, amount: 68, program: 76, state: 77, size: 80 };

const FEE_AMOUNT = extensionType('transferFeeAmount');

/** The totals of a mint's accounts in one token program. Which program is the mint's own is known only at the end. */
export interface Balances {
  mint: number;
  program: number;
  accounts: number;
  amount: bigint;
  withheld: bigint;
}

/** Adds up the u64 values of one batch without a bigint for each. Its halves stay far below 2^53. */
class Sum {
  #low = 0;
  #high = 0;

  add(view: DataView, at: number): void {
    this.#low += view.getUint32(at, true);
    this.#high += view.getUint32(at + 4, true);
  }

  get total(): bigint {
    return (BigInt(this.#high) << 32n) + BigInt(this.#low);
  }
}

interface Input {
  batch: Batch;
  plan: SelectPlan;
  keepsEmpty: boolean;
}

export const balancesTask: Task<Input, Selected & { entries: Uint8Array; balances: Balances[] }> = {
  module: import.meta.url,
  name: 'balancesTask',
  run({ batch, plan, keepsEmpty }) {
    const list = listRecords(batch);
    const { records, view, offsets } = list;
    const { indexes, ...selected } = select(list, plan);
    const mints = new KeyTable(plan.filter.mints);
    const sums = new Map<number, { mint: number; program: number; accounts: number; amount: Sum; withheld: Sum }>();
    const entries = new Uint8Array(indexes.length * ENTRY.size);
    const out = viewOf(entries);
    let size = 0;
    for (let row = 0; row < indexes.length; row++) {
      const at = offsets[indexes[row]];
      const data = at + HEADER_SIZE;
      // The filter also lets the mints themselves through.
      const mint = isTokenRecord(list, at) ? mints.find(view, data + TOKEN_MINT) : -1;
      if (mint < 0 || !isWellFormedTokenAt(view, data)) continue;
      const program = TOKEN_PROGRAMS.find(view, at + OWNER);
      const sum = sums.get(2 * mint + program) ?? {
        mint,
        program,
        accounts: 0,
        amount: new Sum(),
        withheld: new Sum(),
      };
      if (sum.accounts++ === 0) sums.set(2 * mint + program, sum);
      sum.amount.add(view, data + TOKEN_AMOUNT);
      const fee = findExtensionAt(view, data + EXTENSIONS_START, data + dataLengthAt(view, at), FEE_AMOUNT);
      if (fee >= 0 && extensionLengthAt(view, fee) === 8) sum.withheld.add(view, fee);
      if (!keepsEmpty && (view.getInt32(data + TOKEN_AMOUNT) | view.getInt32(data + TOKEN_AMOUNT + 4)) === 0) continue;
      out.setUint32(size + ENTRY.mint, mint);
      copyKey(view, data + TOKEN_OWNER, out, size + ENTRY.owner);
      copyKey(view, at + PUBKEY, out, size + ENTRY.account);
      copyU64(view, data + TOKEN_AMOUNT, out, size + ENTRY.amount);
      entries[size + ENTRY.program] = program;
      entries[size + ENTRY.state] = records[data + TOKEN_STATE];
      size += ENTRY.size;
    }
    const balances = [...sums.values()].map((sum) => ({
      ...sum,
      amount: sum.amount.total,
      withheld: sum.withheld.total,
    }));
    return { ...selected, entries: entries.subarray(0, size), balances };
  },
};

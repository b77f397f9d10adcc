import { compareWords, viewOf } from '../../binary/bytes.js';
import { FROZEN } from '../../decoders/token.js';
import { uiAmountString } from '../../decoders/ui-amount.js';
import { ROWS_IN_LIST } from '../../query/summary.js';
import { KEY_SIZE } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { mapOrdered } from '../../runtime/ordered.js';
import { keyText } from '../../text/key-digits.js';
import { ENTRY } from './balances.js';
import { offCurveTask } from './off-curve.js';
import type { Holder } from './schema.js';
import type { MintFindings } from './supply.js';

/** Rows whose `offCurve` is not yet set, and their owners' bytes. */
interface UnmarkedList {
  rows: Holder[];
  owners: Uint8Array;
}

const emptyList = (): UnmarkedList => ({ rows: [], owners: new Uint8Array(ROWS_IN_LIST * KEY_SIZE) });

/** Sums sorted entries by mint and owner, or gives a row for each, and leaves out the rows below `least`. */
async function* sumEntries(
  sorted: AsyncIterable<Uint8Array>,
  mints: MintFindings[],
  byAccount: boolean,
  least: bigint,
): AsyncGenerator<UnmarkedList> {
  // This is a copy of the first entry of the row that is being summed, since a row can span chunks.
  const first = new Uint8Array(ENTRY.size);
  const firstView = viewOf(first);
  const owner = first.subarray(ENTRY.owner, ENTRY.owner + KEY_SIZE);
  const account = first.subarray(ENTRY.account, ENTRY.account + KEY_SIZE);
  let list = emptyList();
  let amount = 0n;
  let accounts = 0;
  const endRow = () => {
    if (accounts > 0 && amount >= least) {
      const { totals, scale } = mints[firstView.getUint32(ENTRY.mint)];
      const row: Holder = {
        mint: totals.mint,
        owner: keyText(owner),
        amount,
        uiAmountString: scale ? uiAmountString(amount, scale) : null,
        offCurve: false,
      };
      if (byAccount) Object.assign(row, { account: keyText(account), frozen: first[ENTRY.state] === FROZEN });
      else row.accounts = accounts;
      list.owners.set(owner, list.rows.length * KEY_SIZE);
      list.rows.push(row);
    }
    amount = 0n;
    accounts = 0;
  };
  for await (const chunk of sorted) {
    const view = viewOf(chunk);
    for (let at = 0; at < chunk.length; at += ENTRY.size) {
      const { program } = mints[view.getUint32(at + ENTRY.mint)];
      if (program >= 0 && chunk[at + ENTRY.program] !== program) continue;
      if (byAccount || compareWords(view, at, firstView, 0, ENTRY.account) !== 0) endRow();
      if (accounts++ === 0) first.set(chunk.subarray(at, at + ENTRY.size));
      amount += view.getBigUint64(at + ENTRY.amount, true);
      if (list.rows.length < ROWS_IN_LIST) continue;
      yield list;
      list = emptyList();
    }
  }
  endRow();
  yield list;
}

/** The rows of the sorted entries, in lists. */
export function holderLists(
  { workers }: Context,
  sorted: AsyncIterable<Uint8Array>,
  mints: MintFindings[],
  byAccount: boolean,
  least: bigint,
): AsyncGenerator<Holder[]> {
  return mapOrdered(sumEntries(sorted, mints, byAccount, least), 2 * workers.size, async ({ rows, owners }) => {
    const marks = await workers.run(offCurveTask, owners.subarray(0, rows.length * KEY_SIZE));
    for (const [index, row] of rows.entries()) row.offCurve = marks[index] === 1;
    return rows;
  });
}

import { isOnCurve } from '../../bank/curve.js';
import { compareWords, viewOf } from '../../binary/bytes.js';
import { FROZEN } from '../../decoders/token.js';
import { uiAmountString } from '../../decoders/ui-amount.js';
import { ROWS_IN_LIST } from '../../query/summary.js';
import { KEY_SIZE } from '../../records/layout.js';
import { keyText } from '../../text/key-digits.js';
import { ENTRY } from './balances.js';
import type { Holder } from './schema.js';
import type { MintFindings } from './supply.js';

/** Sums sorted entries by mint and owner, or gives a row for each, and leaves out the rows below `least`. */
export async function* holderLists(
  sorted: AsyncIterable<Uint8Array>,
  mints: MintFindings[],
  byAccount: boolean,
  least: bigint,
): AsyncGenerator<Holder[]> {
  // This is a copy of the first entry of the row that is being summed, since a row can span chunks.
  const first = new Uint8Array(ENTRY.size);
  const firstView = viewOf(first);
  const owner = first.subarray(ENTRY.owner, ENTRY.owner + KEY_SIZE);
  const account = first.subarray(ENTRY.account, ENTRY.account + KEY_SIZE);
  let rows: Holder[] = [];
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
        offCurve: !isOnCurve(owner),
      };
      if (byAccount) Object.assign(row, { account: keyText(account), frozen: first[ENTRY.state] === FROZEN });
      else row.accounts = accounts;
      rows.push(row);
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
      if (rows.length < ROWS_IN_LIST) continue;
      yield rows;
      rows = [];
    }
  }
  endRow();
  yield rows;
}

import { Cursor } from '../../binary/cursor.js';
import { fail, pass, skip, type Verdict } from '../../checks/check.js';
import type { Manifest } from '../../codecs/manifest.js';
import { delegation } from '../../codecs/wire/stakes.js';
import { type StakeRules, stakeActivation } from '../../decoders/stake-activation.js';
import { KeyTable } from '../../records/key-table.js';
import type { Context } from '../../runtime/context.js';
import type { Spill } from '../../runtime/spill.js';
import { keyText } from '../../text/key-digits.js';
import { DELEGATION_SIZE } from './entries.js';
import { addAmounts, noAmounts } from './rows.js';
import type { StakeAmounts } from './schema.js';

export interface Totals {
  rules: StakeRules;
  amounts: StakeAmounts;
  verdict: Verdict;
}

/** The effective stake that the bank states for each vote account. */
type Stated = { key: Uint8Array; stake: bigint }[];

function compare(stated: Stated, computed: bigint[]): Verdict {
  const wrong = stated.flatMap(({ stake }, number) => (stake === computed[number] ? [] : [number]));
  if (wrong.length === 0) {
    const total = stated.reduce((sum, { stake }) => sum + stake, 0n);
    return pass(
      `the effective stake of each of the bank's ${stated.length} vote accounts matches, ${total} lamports in all`,
    );
  }
  const { key, stake } = stated[wrong[0]];
  return fail(
    `the effective stake of ${wrong.length} of the bank's ${stated.length} vote accounts does not match: ` +
      `the bank has ${stake} lamports for ${keyText(key)}, but its stake accounts give ${computed[wrong[0]]}`,
  );
}

async function addUp(context: Context, delegations: Spill, rules: StakeRules, stated?: Stated): Promise<Totals> {
  const voters = KeyTable.of((stated ?? []).map(({ key }) => key));
  const computed = (stated ?? []).map(() => 0n);
  const amounts = noAmounts();
  for (const chunk of delegations.chunks(DELEGATION_SIZE)) {
    for (const cursor = new Cursor(chunk); cursor.remaining > 0; ) {
      // Stake can stay delegated to a vote account that has been closed, for which the bank has no total.
      const voter = voters.find(cursor.view, cursor.offset);
      const value = delegation.read(cursor);
      const activation = stakeActivation(value, rules);
      addAmounts(amounts, { delegated: value.stake, ...activation });
      if (voter >= 0) computed[voter] += activation.effective;
    }
    await context.yieldToEventLoop();
  }
  return { rules, amounts, verdict: stated ? compare(stated, computed) : skip('a genesis file states no totals') };
}

/** The totals by the first rules that give the bank's stake for every vote account, or else by the likeliest rules. */
export async function checkedTotals(
  context: Context,
  delegations: Spill,
  [likeliest, ...others]: StakeRules[],
  manifest: Manifest | undefined,
): Promise<Totals> {
  const stated =
    manifest && Array.from(manifest.bank.stakes.voteAccounts, ({ key, value }) => ({ key, stake: value.stake }));
  const first = await addUp(context, delegations, likeliest, stated);
  for (const rules of first.verdict.status === 'fail' ? others : []) {
    const totals = await addUp(context, delegations, rules, stated);
    if (totals.verdict.status === 'pass') return totals;
  }
  return first;
}

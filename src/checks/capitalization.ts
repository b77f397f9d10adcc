import { SIMPLE_CAPITALIZATION } from '../bank/addresses.js';
import { capitalizationBy, type Holdings } from '../bank/capitalization.js';
import { hasNoTail } from '../bank/dialect.js';
import { currentEpoch } from '../bank/epochs.js';
import { isActiveFeature } from '../bank/sysvars.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import { fail, pass, skip, type Verdict } from './check.js';

/** Returns how many more lamports the bank states than Solana 1.1 and 1.2 should have counted. */
function surplusOf({ bank }: Manifest, held: Holdings): bigint {
  return bank.capitalization - capitalizationBy('withoutNative', held);
}

/** Whether the surplus may be the storage rewards that Solana 1.1 counted, and paid to no account. */
export function countsStorageRewards(manifest: Manifest, held: Holdings): boolean {
  const { bank } = manifest;
  return (
    hasNoTail(manifest) && surplusOf(manifest, held) > 0n && currentEpoch(bank) > 0n && bank.inflation.storage.value > 0
  );
}

/**
 * What the hashes of the accounts prove about a ledger's age. Its manifest proves nothing, since anyone can cut the tail.
 * Solana 1.1 and 1.2 never compared the capitalization with the accounts, and lost lamports when they distributed rent.
 */
export type ProvenAge = '1.1 or 1.2' | '1.16 or later' | 'unknown';

export function checkCapitalization(
  manifest: Manifest,
  { tally, account }: Pick<StateTotals, 'tally' | 'account'>,
  age: ProvenAge = 'unknown',
): Verdict {
  const mayBeOld = hasNoTail(manifest) && age !== '1.16 or later';
  const mayMiscount = age === '1.1 or 1.2';
  const stated = manifest.bank.capitalization;
  if (stated === tally.lamports) return pass(`${stated} lamports`);
  const held = capitalizationBy(mayBeOld ? 'withoutPools' : 'sum', tally);
  if (stated === held) return pass(`${stated} lamports, without the rewards pools`);
  if (mayBeOld && !isActiveFeature(account(SIMPLE_CAPITALIZATION))) {
    const surplus = surplusOf(manifest, tally);
    if (surplus === 0n || stated === capitalizationBy('withoutSpecial', tally)) {
      return pass(`${stated} lamports, without sysvars and builtins, as up to Solana 1.5`);
    }
    const difference =
      surplus > 0n ? `exceeds the accounts by ${surplus}` : `falls short of the accounts by ${-surplus}`;
    if (mayMiscount && countsStorageRewards(manifest, tally))
      return skip(`it ${difference} lamports: Solana 1.1 counted storage rewards that it paid to no account`);
    if (mayMiscount) {
      const reason = `${difference} lamports: Solana 1.1 and 1.2 miscounted it, and the accounts hash shows that no account is at fault`;
      return { ...skip(`it ${reason}`), warning: `the bank's capitalization ${reason}` };
    }
  }
  const difference = held > stated ? `${held - stated} more` : `${stated - held} fewer`;
  return fail(`the bank states ${stated} lamports, but the live accounts hold ${held}: ${difference}`);
}

import { SIMPLE_CAPITALIZATION } from '../bank/addresses.js';
import { capitalizationBy } from '../bank/capitalization.js';
import { hasNoTail } from '../bank/dialect.js';
import { currentEpoch } from '../bank/epochs.js';
import { isActiveFeature } from '../bank/sysvars.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import { fail, pass, skip, type Verdict } from './check.js';

export function checkCapitalization(manifest: Manifest, { tally, account }: StateTotals): Verdict {
  const { bank } = manifest;
  const stated = bank.capitalization;
  if (stated === tally.lamports) return pass(`${stated} lamports`);
  const held = capitalizationBy(hasNoTail(manifest) ? 'withoutPools' : 'sum', tally);
  if (stated === held) return pass(`${stated} lamports, without the rewards pools`);
  if (hasNoTail(manifest) && !isActiveFeature(account(SIMPLE_CAPITALIZATION))) {
    const surplus = stated - capitalizationBy('withoutNative', tally);
    if (surplus === 0n || stated === capitalizationBy('withoutSpecial', tally)) {
      return pass(`${stated} lamports, without sysvars and builtins, as up to Solana 1.5`);
    }
    if (surplus > 0n && currentEpoch(bank) > 0n && bank.inflation.storage.value > 0) {
      return skip(
        `it exceeds the accounts by ${surplus} lamports: Solana 1.1 counted storage rewards that it paid to no account`,
      );
    }
  }
  const difference = held > stated ? `${held - stated} more` : `${stated - held} fewer`;
  return fail(`the bank states ${stated} lamports, but the live accounts hold ${held}: ${difference}`);
}

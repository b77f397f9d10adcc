import { SIMPLE_CAPITALIZATION } from '../../bank/addresses.js';
import { hasNoTail } from '../../bank/dialect.js';
import { currentEpoch } from '../../bank/epochs.js';
import { isActiveFeature } from '../../bank/sysvars.js';
import type { Manifest } from '../../codecs/wire/manifest.js';
import type { StateDigest } from '../../state/digest/digester.js';
import { fail, pass, skip, type Verdict } from './check.js';

export function checkCapitalization(manifest: Manifest, { tally, account }: StateDigest): Verdict {
  const { bank } = manifest;
  const stated = bank.capitalization;
  if (stated === tally.lamports) return pass(`${stated} lamports`);
  let held = tally.lamports;
  if (hasNoTail(manifest)) {
    held -= tally.poolLamports;
    if (stated === held) return pass(`${stated} lamports, without the rewards pools`);
    if (!isActiveFeature(account(SIMPLE_CAPITALIZATION))) {
      const byOldRule = [tally.specialAccounts, tally.nativeAccounts].map((uncounted) => held - BigInt(uncounted));
      if (byOldRule.includes(stated))
        return pass(`${stated} lamports, without sysvars and builtins, as up to Solana 1.5`);
      if (stated > byOldRule[1] && currentEpoch(bank) > 0n && bank.inflation.storage.value > 0) {
        return skip(
          `it exceeds the accounts by ${stated - byOldRule[1]} lamports, as Solana 1.1 counted storage rewards that it paid to no account`,
        );
      }
    }
  }
  const difference = held > stated ? `${held - stated} more` : `${stated - held} fewer`;
  return fail(`the bank states ${stated} lamports, but the live accounts hold ${held}: ${difference}`);
}

import { hasNoTail } from '../bank/dialect.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { Tally } from '../snapshot/totals/tally.js';
import { unknownBaseWarnings } from '../snapshot/warnings.js';
import { checkCapitalization, countsStorageRewards } from './capitalization.js';
import { mayBeLoneIncremental } from './causes.js';

/**
 * Returns the warnings for accounts that were all read without checking any hash. Comparing their lamports with the
 * capitalization costs nothing, and shows a lost storage or a missing base.
 */
export function capitalizationWarnings(snapshot: Snapshot, tally: Tally): string[] {
  const { manifest, isPair, newest } = snapshot;
  // Without the feature account, each rule that the bank could have counted by is accepted.
  const { status, detail } = checkCapitalization(manifest, { tally, account: () => undefined });
  if (status !== 'fail' || countsStorageRewards(manifest, tally)) return unknownBaseWarnings(snapshot);
  const causes = [
    'is damaged',
    isPair && 'builds on another base than this full archive',
    mayBeLoneIncremental(snapshot, tally) && 'is an incremental that needs its full archive',
    hasNoTail(manifest) && 'is of Solana 1.1 or 1.2, which miscounted; verify tells which',
  ];
  const verdict = hasNoTail(manifest) ? 'may not be' : 'are not';
  return [
    `these ${verdict} the accounts of the bank: ${detail}. ${newest.archive.label} ${causes.filter(Boolean).join(', or ')}`,
  ];
}

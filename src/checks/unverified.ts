import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { Tally } from '../snapshot/totals/tally.js';
import { checkCapitalization } from './capitalization.js';

/** The one check of the content that costs nothing. It shows a lost storage, or an incremental that was given alone. */
export function capitalizationWarnings({ manifest, isPair, newest }: Snapshot, tally: Tally): string[] {
  // Without the feature account, each rule that the bank could have counted by is accepted.
  const { status, detail } = checkCapitalization(manifest, { tally, account: () => undefined });
  if (status !== 'fail') return [];
  const mayBeIncremental = !isPair && !newest.archive.name && tally.lamports < manifest.bank.capitalization;
  const cause = mayBeIncremental ? 'is damaged, or is an incremental that needs its full archive' : 'is damaged';
  return [`these are not the accounts of the bank: ${detail}. ${newest.archive.label} ${cause}`];
}

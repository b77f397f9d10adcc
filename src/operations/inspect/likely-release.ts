import { type Dialect, dialectOf } from '../../bank/dialect.js';
import type { Manifest } from '../../codecs/manifest.js';
import { RELEASES } from '../../releases/table.js';

const WRITERS: Record<Dialect, string> = {
  storageMining: 'Solana 1.1',
  noTail: 'Solana 1.1 to 1.10',
  noRoots: 'Solana 1.10 to 1.13',
  historicalRoots: 'Solana 1.14',
  epochAccountsHash: 'Solana 1.15 to 1.18',
  payoutInTail: 'Solana 1.16 to 1.18',
  noWriteVersion: 'Agave 2.0',
  epochStakesInTail: 'Agave 2.1',
  latticeAndMerkle: 'Agave 2.2 or 2.3',
  latticeAlone: 'Agave 2.2 to 4.0',
  blockId: 'Agave 4.1 to 4.3',
  noStorageList: 'Agave 4.4 or later, or Firedancer',
  unknownTail: `newer than Agave ${RELEASES[RELEASES.length - 1].id}`,
};

/** Names the releases that write this manifest's dialect. */
export function likelyRelease(manifest: Manifest): string {
  return WRITERS[dialectOf(manifest)];
}

import type { Manifest } from '../codecs/manifest.js';
import { SnapcodecError } from '../errors.js';
import type { GenesisFile } from '../snapshot/open/genesis-file.js';
import { checkGenesis } from './bank-checks.js';
import type { Verdict } from './check.js';

/** The verdict names the file, because the user may not know that one was found. */
export function checkGenesisFile(manifest: Manifest, { genesis, label }: GenesisFile): Verdict {
  const verdict = checkGenesis(manifest, genesis);
  return { ...verdict, detail: `${verdict.detail} (${label})` };
}

/** Throws if the file belongs to another ledger. It compares only the settings that no feature ever changes. */
export function requireOwnGenesis(
  manifest: Manifest,
  { genesis, label }: GenesisFile,
  code: 'VERIFICATION_FAILED' | 'CANNOT_CONVERT',
): void {
  const { status, detail } = checkGenesis(manifest, genesis, { slotTime: false, hashesPerTick: false });
  if (status === 'fail')
    throw new SnapcodecError(
      code,
      `the genesis file is not this ledger's: ${detail}. Name the right one with --genesis`,
      { file: label },
    );
}

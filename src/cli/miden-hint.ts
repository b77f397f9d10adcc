import { readFileSync, statSync } from 'node:fs';
import { SnapcodecError } from '../errors.js';
import { shellWord } from '../runtime/text.js';

/** Miden files are far smaller, and no archive that has come this far is worth reading whole. */
const LARGEST_CANDIDATE = 16 * 2 ** 20;

function smallFile(path: string): Uint8Array | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= LARGEST_CANDIDATE ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** When a Solana command was given a Miden file, returns an error that names the right command. Only then is Miden loaded. */
export async function withMidenHint(error: SnapcodecError, command: string): Promise<SnapcodecError> {
  const { code, file } = error;
  const bytes = code === 'NOT_A_SNAPSHOT' && file !== undefined && smallFile(file);
  if (!bytes || !(await import('../miden/sniff.js')).looksLikeMiden(bytes)) return error;
  const run = `snapcodec miden ${command === 'verify' ? 'verify' : 'inspect'} ${shellWord(file)}`;
  const refusal = command === 'migrate' ? `; ${(await import('../miden/dispatch.js')).WHY_NOT_MOVED}` : '';
  return new SnapcodecError('NOT_A_SNAPSHOT', `this is a Miden file, not a Solana snapshot: run \`${run}\`${refusal}`, {
    file,
  });
}

import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Archive } from '../../archive/archive.js';
import { openArchive } from '../../archive/open.js';
import { decode } from '../../binary/wire.js';
import { type Genesis, genesis } from '../../codecs/wire/genesis.js';
import { locate, SnapcodecError, toSnapcodecError } from '../../errors.js';
import type { Context } from '../../runtime/context.js';
import { checkLimit } from '../../runtime/limits.js';
import { readWhole } from './metadata.js';
import type { Snapshot } from './snapshot.js';

export const GENESIS_FILE = 'genesis.bin';
const GENESIS_FILES = [GENESIS_FILE, 'genesis.tar.bz2'];

async function unpack(context: Context, archive: Archive): Promise<Uint8Array> {
  for await (const entry of archive.entries()) {
    if (entry.path !== GENESIS_FILE) continue;
    checkLimit(context.limits, 'statusCacheSize', entry.size, { entry: entry.path });
    return await readWhole(entry);
  }
  throw new SnapcodecError('USAGE', `the archive holds no ${GENESIS_FILE}`);
}

async function bytesOf(context: Context, path: string): Promise<Uint8Array> {
  if ((await stat(path)).isDirectory()) {
    const inside = GENESIS_FILES.map((name) => join(path, name)).find(existsSync);
    if (!inside) throw new SnapcodecError('USAGE', `the directory holds no ${GENESIS_FILES.join(' or ')}`);
    return bytesOf(context, inside);
  }
  try {
    return await unpack(context, await openArchive(context, path, { once: true }));
  } catch (error) {
    if (error instanceof SnapcodecError && error.code === 'NOT_A_SNAPSHOT') return readFile(path);
    throw error;
  }
}

/** Reads a `genesis.bin`, a `genesis.tar.bz2`, or the one in a ledger directory. */
export async function readGenesis(context: Context, path: string): Promise<Genesis> {
  try {
    return decode(genesis, await bytesOf(context, path));
  } catch (thrown) {
    const error = toSnapcodecError(thrown);
    // The snapshot is not at fault.
    const wrongFile =
      error.code === 'BAD_ENCODING' && new SnapcodecError('USAGE', `not a genesis file: ${error.reason}`, error);
    throw locate(wrongFile || error, { file: path });
  }
}

/** The snapshot's own genesis file, if one lies beside it as in a ledger directory. */
export async function findGenesis({ context, parts, manifest }: Snapshot): Promise<Genesis | undefined> {
  const { label } = parts[0].archive;
  if (!existsSync(label)) return undefined;
  const found = await readGenesis(context, dirname(label)).catch(() => undefined);
  return found?.creationTime === manifest.bank.genesisCreationTime ? found : undefined;
}

// People point us at many directories that hold no snapshot we can read. This module says which kind it is.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { SnapcodecError } from '../../errors.js';
import { GENESIS_FILES, isUnpackedArchive, type Listing, listLedger } from './listing.js';

/** The search is only for advice, so a huge directory is not searched to its end. */
const MOST_SUBFOLDERS = 50;
const CREATE_ONE = '`agave-ledger-tool create-snapshot --ledger DIR SLOT` writes an archive';

/** The highest numbers come first, since buckets name their folders by slot. */
async function subfoldersOf(path: string): Promise<string[]> {
  const entries = await readdir(path, { withFileTypes: true }).catch(() => []);
  return entries
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => name)
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .slice(0, MOST_SUBFOLDERS)
    .map((name) => join(path, name));
}

/** A validator keeps `snapshots/SLOT/` with the bank alone, and the accounts in its own working directories. */
async function holdsFastbootState(path: string): Promise<boolean> {
  const below = await Promise.all(['', 'snapshots', 'snapshot'].map((folder) => subfoldersOf(join(path, folder))));
  const marks = ['state_complete', 'accounts_hardlinks', 'fastboot_version', 'storages_flushed'];
  return [path, ...below.flat()].some((folder) => {
    const has = (name: string) => existsSync(join(folder, name));
    return marks.some(has) || (has('version') && has('status_cache'));
  });
}

async function snapshotBelow(path: string): Promise<string | undefined> {
  for (const folder of await subfoldersOf(path)) {
    const listing = await listLedger(folder).catch(() => undefined);
    if (listing && (listing.fulls.length > 0 || (await isUnpackedArchive(folder)))) return folder;
  }
  return undefined;
}

async function describe({ path, unusable }: Listing): Promise<string> {
  const has = (name: string) => existsSync(join(path, name));
  if (unusable.length > 0) {
    return `the directory holds no archive named snapshot-SLOT-HASH.tar.*; ${unusable[0].path} was passed over because ${unusable[0].why}`;
  }
  if (await holdsFastbootState(path)) {
    return `the directory holds a validator's fastboot state, which only that validator can load, and no snapshot archive; ${CREATE_ONE}`;
  }
  const below = await snapshotBelow(path);
  if (below) return `the directory holds no snapshot itself; name a folder inside it that does, such as ${below}`;
  if (GENESIS_FILES.some(has)) {
    return `the ledger has a genesis file but no snapshot archive yet, and only \`snapcodec accounts\` reads that; let the validator run until it writes one (every 100 slots for a test validator), or stop it, and ${CREATE_ONE}`;
  }
  if (['rocksdb', 'rocksdb.tar.zst', 'rocksdb.tar.bz2'].some(has)) {
    return "the directory holds a ledger's blocks (rocksdb) but no snapshot archive; take the nearest earlier snapshot-SLOT-HASH.tar.*";
  }
  return 'the directory holds neither an extracted snapshot nor an archive named snapshot-SLOT-HASH.tar.*';
}

/** The error for a directory that has no full archive. */
export async function noSnapshotIn(listing: Listing): Promise<SnapcodecError> {
  const [orphan] = listing.incrementals;
  if (!orphan) return new SnapcodecError('NOT_A_SNAPSHOT', await describe(listing), { file: listing.path });
  const [unusable] = listing.unusable.filter(({ slot }) => slot === orphan.baseSlot || slot === undefined);
  const advice = unusable
    ? `${unusable.path} was passed over because ${unusable.why}`
    : 'give that archive, or its directory, as well';
  const reason = `the directory holds an incremental archive, but not the full one of slot ${orphan.baseSlot}; ${advice}`;
  return new SnapcodecError('WRONG_BASE', reason, { file: listing.path });
}

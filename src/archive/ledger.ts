import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';
import { type ArchiveName, parseArchiveName } from './names.js';

/** A validator puts what it downloads in `remote`; `--snapshots` commonly names one of the others. */
const ARCHIVE_FOLDERS = ['', 'remote', 'snapshots', 'snapshots/remote', 'snapshot', 'snapshot/remote'];

export const GENESIS_FILE = 'genesis.bin';
/** A validator unpacks the second to get the first. */
export const GENESIS_FILES = [GENESIS_FILE, 'genesis.tar.bz2'];

interface Candidate extends ArchiveName {
  path: string;
}

async function kindOf(path: string): Promise<'file' | 'directory' | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'directory' : undefined;
}

async function archivesIn(folder: string): Promise<Candidate[]> {
  if ((await kindOf(folder)) !== 'directory') return [];
  const fileNames = await readdir(folder).catch((error) => {
    throw locate(toSnapcodecError(error), { file: folder });
  });
  const found: Candidate[] = [];
  for (const fileName of fileNames.sort()) {
    const name = parseArchiveName(fileName);
    const path = join(folder, fileName);
    if (name && (await kindOf(path)) === 'file') found.push({ ...name, path });
  }
  return found;
}

function newest(candidates: Candidate[]): Candidate | undefined {
  return candidates.toSorted((a, b) => Number(b.slot - a.slot))[0];
}

/** Every archive that has a validator's name in a ledger directory. */
export async function archivesOfLedger(path: string): Promise<Candidate[]> {
  return (await Promise.all(ARCHIVE_FOLDERS.map((folder) => archivesIn(join(path, folder))))).flat();
}

/** Whether `path` is a directory into which an archive was unpacked. If it lacks `version`, reading it will say so. */
export async function isUnpackedArchive(path: string): Promise<boolean> {
  const has = (part: string) => kindOf(join(path, part));
  if ((await has('version')) === 'file' && (await has('snapshots'))) return true;
  return (await has('snapshots/status_cache')) !== undefined && (await archivesOfLedger(path)).length === 0;
}

/**
 * The archives that a validator would load from a ledger directory: the newest full one and, if there is any, the
 * newest incremental on it. Undefined if `path` is to be opened as it is: an extracted snapshot, or no directory.
 */
export async function resolveDirectory(path: string): Promise<string[] | undefined> {
  if ((await kindOf(path)) !== 'directory') return undefined;
  if (await isUnpackedArchive(path)) return undefined;
  const archives = await archivesOfLedger(path);
  const full = newest(archives.filter(({ baseSlot }) => baseSlot === undefined));
  if (full) {
    const incremental = newest(archives.filter(({ baseSlot }) => baseSlot === full.slot));
    return incremental ? [full.path, incremental.path] : [full.path];
  }
  const orphan = newest(archives);
  if (orphan) {
    const reason = `the directory holds an incremental archive, but not the full one of slot ${orphan.baseSlot}`;
    throw new SnapcodecError('WRONG_BASE', reason, { file: path });
  }
  const reason = 'the directory holds neither an extracted snapshot nor an archive named snapshot-SLOT-HASH.tar.*';
  throw new SnapcodecError('NOT_A_SNAPSHOT', reason, { file: path });
}

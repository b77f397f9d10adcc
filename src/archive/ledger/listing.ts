import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { locate, toSnapcodecError } from '../../errors.js';
import { isSystemFile } from '../../runtime/system-files.js';
import { type ArchiveName, parseArchiveName } from '../names.js';

export const GENESIS_FILE = 'genesis.bin';
/** A validator unpacks the second to get the first. */
export const GENESIS_FILES = [GENESIS_FILE, 'genesis.tar.bz2'];

/** A validator puts what it downloads in `remote`, and `--snapshots` commonly names one of the others. */
const ARCHIVE_FOLDERS = ['', 'remote', 'snapshots', 'snapshots/remote', 'snapshot', 'snapshot/remote'];
/** The public buckets keep later archives here. They are not loaded, since the directory stands for its own slot. */
const HOURLY_FOLDER = 'hourly';

export interface FoundArchive extends ArchiveName {
  path: string;
}

/** A file that seems to be a snapshot archive, but that a validator would not load. */
export interface UnusableFile {
  path: string;
  /** The slot in its name, if there is one. */
  slot: bigint | undefined;
  /** Finishes the sentence "it was passed over because ...". */
  why: string;
}

export interface Listing {
  path: string;
  /** Each list has the highest slot first. */
  fulls: FoundArchive[];
  incrementals: FoundArchive[];
  unusable: UnusableFile[];
}

export async function kindOf(path: string): Promise<'file' | 'directory' | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'directory' : undefined;
}

function seemsToBeArchive(fileName: string): boolean {
  if (isSystemFile(fileName) || /^(genesis|rocksdb)|\.(sha\d*|md5|sig|asc|txt|json|log)$/i.test(fileName)) return false;
  return /(snap|incr).*\.(tar|tgz|zst|lz4|bz2|gz)|\.tar\.(zst|lz4)$|snapshot-\d+-\w{32}/i.test(fileName);
}

function slotIn(fileName: string): bigint | undefined {
  const digits = /snapshot-(?:archive-)?(?:\d+-)?(\d{1,20})(?:-\w{32}|\.)/i.exec(fileName)?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}

function whyUnusable(fileName: string, isThere: boolean, isHourly: boolean): string {
  if (!isThere) return 'it is a link that leads nowhere';
  if (/^tmp-|\.(part|crdownload|tmp|aria2)$/.test(fileName)) return 'its name marks it as unfinished';
  if (isHourly) return `it lies in ${HOURLY_FOLDER}/; name it to read it`;
  return 'its name is not one that a validator gives an archive; name it to read it';
}

async function addFolder(listing: Listing, folder: string, isHourly: boolean): Promise<void> {
  if ((await kindOf(folder)) !== 'directory') return;
  const fileNames = await readdir(folder).catch((error) => {
    throw locate(toSnapcodecError(error), { file: folder });
  });
  for (const fileName of fileNames.filter(seemsToBeArchive).sort()) {
    const path = join(folder, fileName);
    const [name, kind] = [parseArchiveName(fileName), await kindOf(path)];
    if (kind === 'directory') continue;
    if (name && kind && !isHourly)
      (name.baseSlot === undefined ? listing.fulls : listing.incrementals).push({ ...name, path });
    else listing.unusable.push({ path, slot: slotIn(basename(path)), why: whyUnusable(fileName, !!kind, isHourly) });
  }
}

/** What a ledger directory holds, in all the places where a validator looks for archives. */
export async function listLedger(path: string): Promise<Listing> {
  const listing: Listing = { path, fulls: [], incrementals: [], unusable: [] };
  for (const folder of [...ARCHIVE_FOLDERS, HOURLY_FOLDER]) {
    await addFolder(listing, join(path, folder), folder === HOURLY_FOLDER);
  }
  for (const files of [listing.fulls, listing.incrementals, listing.unusable]) {
    files.sort((a, b) => Number((b.slot ?? 0n) - (a.slot ?? 0n)));
  }
  return listing;
}

export function pathsIn({ fulls, incrementals, unusable }: Listing): string[] {
  return [...fulls, ...incrementals, ...unusable].map(({ path }) => path);
}

/** Whether `path` is a directory into which an archive was unpacked. If it lacks `version`, reading it will say so. */
export async function isUnpackedArchive(path: string): Promise<boolean> {
  const has = (part: string) => kindOf(join(path, part));
  if ((await has('version')) === 'file' && (await has('snapshots'))) return true;
  return (await has('snapshots/status_cache')) !== undefined && (await listLedger(path)).fulls.length === 0;
}

// Finds the snapshots under some paths, and the base of each incremental.
import { existsSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import type { ArchiveEntry } from '../../archive/archive.js';
import { roleOf } from '../../archive/entry-roles.js';
import { type ArchiveName, parseArchiveName } from '../../archive/names.js';
import { labelOf, openArchive } from '../../archive/open.js';
import { hasScheme } from '../../archive/sources/url.js';
import { ERROR_CODES, SnapcodecError } from '../../errors.js';
import { type Context, type RunOptions, withContext } from '../../runtime/context.js';
import { readMetadata } from '../../snapshot/open/metadata.js';
import { isStore } from '../../store/names.js';

/** `slot` is missing if the archive is too damaged to tell, or cannot be read twice. */
type Found = Partial<ArchiveName> & { path: string };

const TAR_NAME = /\.(tar(\.(zst|bz2|gz|lz4))?|tgz|tbz2?|tzst)$/i;
const ENTRIES_TO_TELL = 16;
const EXTRACTED = ['version', 'snapshots', 'accounts'];

/** Yields files, stores and unpacked archives, each once however many links lead to it. */
async function* walk(path: string, seen: Set<string>): AsyncGenerator<string> {
  const real = await realpath(path);
  if (seen.has(real)) return;
  seen.add(real);
  const stats = await stat(path);
  if (stats.isFile()) yield path;
  if (!stats.isDirectory()) return;
  if (isStore(path)) return yield path;
  const names = (await readdir(path)).sort();
  if (EXTRACTED.every((name) => names.includes(name)) && (await stat(join(path, 'version'))).isFile())
    return yield path;
  for (const name of names) {
    // A dangling link is ignored, unless it is named like an archive.
    if (existsSync(join(path, name)) || TAR_NAME.test(name)) yield* walk(join(path, name), seen);
  }
}

function isOfSnapshot(entry: ArchiveEntry): boolean {
  try {
    return !['directory', 'macMetadata'].includes(roleOf(entry).kind);
  } catch {
    return false;
  }
}

/** A tar that cannot be read far enough to tell counts as a damaged snapshot: passing over one would hide a fault. */
async function looksLikeSnapshot(context: Context, path: string): Promise<boolean> {
  try {
    let left = ENTRIES_TO_TELL;
    for await (const entry of (await openArchive(context, path, { once: true })).entries()) {
      if (isOfSnapshot(entry)) return true;
      if (--left === 0) break;
    }
    return false;
  } catch (thrown) {
    const error = context.explain(thrown);
    if (error.code === 'IO' || error.code === 'ABORTED') throw error;
    return TAR_NAME.test(path) && !basename(path).startsWith('genesis');
  }
}

/** A renamed archive is known by its manifest. If that is damaged, verifying the archive will say what is wrong. */
async function identifyByContent(context: Context, path: string): Promise<Found> {
  try {
    const archive = await openArchive(context, path, { once: true });
    if (archive.name) return { ...archive.name, path };
    const { bank, tail } = (await readMetadata(context, archive)).manifest;
    return { path, slot: bank.slot, baseSlot: tail.incrementalPersistence?.fullSlot };
  } catch (thrown) {
    // A URL that cannot be fetched is a mistake of the caller, like a path that does not exist.
    if (hasScheme(path) && ERROR_CODES[context.explain(thrown).code] === 2) throw thrown;
    return { path };
  }
}

/** Returns undefined for a file that is no snapshot. */
async function identify(options: RunOptions, path: string): Promise<Found | undefined> {
  if (isStore(path)) return { path };
  const name = parseArchiveName(basename(path));
  if (name) return { ...name, path };
  return withContext(options, async (context) => {
    const isMeant = (TAR_NAME.test(path) && basename(path).includes('snapshot')) || (await stat(path)).isDirectory();
    return isMeant || (await looksLikeSnapshot(context, path)) ? identifyByContent(context, path) : undefined;
  });
}

async function isPipe(path: string): Promise<boolean> {
  if (path === '-' || path === '/dev/stdin') return true;
  const stats = await stat(path);
  return !stats.isFile() && !stats.isDirectory();
}

async function* foundIn(root: string, seen: Set<string>, options: RunOptions): AsyncGenerator<Found | undefined> {
  if (hasScheme(root)) yield withContext(options, (context) => identifyByContent(context, root));
  else if (await isPipe(root)) yield { path: root };
  else for await (const path of walk(root, seen)) yield identify(options, path);
}

/** Ledgers share slot numbers, so the nearest full archive is taken, and of several that in the same compression. */
function baseOf(incremental: Found, all: Found[]): Found | undefined {
  const distance = ({ path, compression }: Found) =>
    2 * relative(dirname(incremental.path), dirname(path)).split(sep).filter(Boolean).length +
    Number(compression !== incremental.compression);
  return all
    .filter(({ slot, baseSlot }) => baseSlot === undefined && slot === incremental.baseSlot)
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** Lists each archive once, alone or after its base. An incremental without a base stays alone, and so fails. */
export async function findSnapshots(paths: readonly string[], options: RunOptions): Promise<string[][]> {
  const all: Found[] = [];
  const seen = new Set<string>();
  for (const root of new Set(paths)) for await (const found of foundIn(root, seen, options)) if (found) all.push(found);
  if (all.length === 0)
    throw new SnapcodecError('USAGE', `found no snapshot archive in ${paths.map(labelOf).join(', ')}`);
  return all.map((found) => {
    const base = found.baseSlot === undefined ? undefined : baseOf(found, all);
    return base ? [base.path, found.path] : [found.path];
  });
}

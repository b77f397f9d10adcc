import { existsSync, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { chmod, type FileHandle, link, mkdir, open, rename, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';
import type { Context } from './context.js';
import { makeWorkDirectory, removeLeftovers } from './leftovers.js';
import { beginMove, endMove, hasJournal, keepReplaced, undoUnfinishedMove } from './move-journal.js';
import {
  checkEmptyDirectory,
  checkNothingInTheWay,
  checkReplaceable,
  outputExists,
  type PublishOptions,
} from './output-checks.js';

export {
  checkEmptyDirectory,
  checkOutputDirectory,
  checkOutputFile,
  checkReplaceable,
  type InputGuard,
  type PublishOptions,
} from './output-checks.js';

/** Chunks may be borrowed: each is written before the next is pulled. */
export type Content = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Flushing as we go keeps the last sync short, and the disk busy while the processor is. */
const SYNC_EVERY = 64 * 2 ** 20;

/** Node refuses to write 2 GiB in one call. */
const LARGEST_WRITE = 2 ** 30;

/** Returns what is left of some chunks after their first `size` bytes. */
function after(chunks: Uint8Array[], size: number): Uint8Array[] {
  let [first, left] = [0, size];
  while (first < chunks.length && left >= chunks[first].length) left -= chunks[first++].length;
  return first === chunks.length ? [] : [chunks[first].subarray(left), ...chunks.slice(first + 1)];
}

/** A new file that is flushed as it grows. It must be closed, also after a failure. */
export class SyncedFile {
  readonly #file: FileHandle;
  #syncing: Promise<void> = Promise.resolve();
  #unsynced = 0;

  private constructor(file: FileHandle) {
    this.#file = file;
  }

  static async create(path: string, mode = 0o666): Promise<SyncedFile> {
    return new SyncedFile(await open(path, 'wx', mode));
  }

  /** One call must have ended before the next. */
  async append(chunks: readonly Uint8Array[]): Promise<void> {
    for (let rest = chunks.filter(({ length }) => length > 0); rest.length > 0; ) {
      const { bytesWritten } = await this.#file.writev(
        rest[0].length > LARGEST_WRITE ? [rest[0].subarray(0, LARGEST_WRITE)] : rest,
      );
      this.#unsynced += bytesWritten;
      rest = after(rest, bytesWritten);
    }
    if (this.#unsynced < SYNC_EVERY) return;
    this.#unsynced = 0;
    this.#syncing = this.#syncing.then(() => this.#file.datasync());
    this.#syncing.catch(() => {});
  }

  async sync(): Promise<void> {
    await this.#syncing;
    await this.#file.sync();
  }

  async close(): Promise<void> {
    await this.#syncing.catch(() => {});
    await this.#file.close();
  }
}

/** Writes a new file and syncs it. */
export async function writeSynced(path: string, content: Content, mode?: number): Promise<void> {
  const file = await SyncedFile.create(path, mode);
  try {
    for await (const chunk of content instanceof Uint8Array ? [content] : content) await file.append([chunk]);
    await file.sync();
  } finally {
    await file.close();
  }
}

export async function syncDirectory(path: string): Promise<void> {
  // Windows cannot open a directory, and needs no such step.
  const directory = await open(path, 'r').catch(() => undefined);
  await directory?.sync().catch(() => {});
  await directory?.close();
}

/** A link fails if the name is taken, so of two runs into one folder only one can win. */
async function moveWithoutReplacing(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST' || existsSync(to)) throw outputExists(to);
    // Directories cannot be linked, and some file systems have no hard links.
    await rename(from, to);
  }
}

/** Runs `work` with a hidden directory inside `parent`, and removes it afterwards, with `parent` if that is new and empty. */
async function withStage<T>(parent: string, work: (stage: string) => Promise<T>): Promise<T> {
  let stage: string | undefined;
  let created: string | undefined;
  try {
    created = await mkdir(resolve(parent), { recursive: true });
    removeLeftovers(parent);
    stage = makeWorkDirectory(parent);
    return await work(stage);
  } catch (error) {
    throw error instanceof SnapcodecError ? error : locate(toSnapcodecError(error), { file: parent });
  } finally {
    // A journal that could not be undone stays, with the files that were replaced, for the next run to finish.
    if (stage && !hasJournal(stage)) await rm(stage, { recursive: true, force: true });
    for (let path = resolve(parent); created && path.length >= created.length; path = dirname(path)) {
      await rmdir(path).catch(() => {});
    }
  }
}

async function moveAll(stage: string, directory: string, names: string[], options: PublishOptions): Promise<string[]> {
  const paths = names.map((name) => join(directory, name));
  for (const path of paths) checkReplaceable(path, options);
  const isSingleStep = names.length <= 1;
  if (!isSingleStep) beginMove(stage, names);
  try {
    for (const [index, path] of paths.entries()) {
      const replaces = options.force && lstatSync(path, { throwIfNoEntry: false }) !== undefined;
      if (replaces && !isSingleStep) keepReplaced(stage, path);
      await (replaces ? rename : moveWithoutReplacing)(join(stage, names[index]), path);
    }
  } catch (error) {
    undoUnfinishedMove(stage, directory);
    throw error;
  }
  endMove(stage);
  await syncDirectory(directory);
  return paths;
}

/**
 * Adds files to `directory`, all or none. `write` puts them, synced, into the stage that it is given and returns their
 * names, which then appear in that order. Returns their paths.
 */
export function publishFiles(
  directory: string,
  options: PublishOptions,
  write: (stage: string) => Promise<string[]>,
): Promise<string[]> {
  return withStage(directory, async (stage) => moveAll(stage, directory, await write(stage), options));
}

/** Writes one file, whole or not at all. */
export async function publishFile(
  path: string,
  content: Content,
  options: PublishOptions & { mode?: number } = {},
): Promise<void> {
  checkReplaceable(path, options);
  await publishFiles(dirname(path), options, async (stage) => {
    await writeSynced(join(stage, basename(path)), content, options.mode);
    return [basename(path)];
  });
}

/** A new directory could not take the place of the working directory, or of one with another owner, unnoticed. */
function mayBeExchanged(directory: string, stage: string): boolean {
  const [old, fresh] = [statSync(directory), statSync(stage)];
  const isOurs = old.uid === fresh.uid && old.gid === fresh.gid;
  return isOurs && old.ino !== statSync('.').ino && readdirSync(directory).length === 1;
}

/** Puts `stage` in the place of the directory that holds nothing else, in one step. False if that cannot be done. */
async function exchange(stage: string, directory: string): Promise<boolean> {
  if (!mayBeExchanged(directory, stage)) return false;
  const outside = join(dirname(directory), basename(stage));
  try {
    // This fails for a mount point, and where the parent is not ours to write.
    await rename(stage, outside);
  } catch {
    return false;
  }
  try {
    await chmod(outside, statSync(directory).mode);
    await rename(outside, directory);
  } catch {
    await rename(outside, stage);
    return false;
  }
  await syncDirectory(dirname(directory));
  return true;
}

function fillExisting(path: string, write: (stage: string) => Promise<string[]>): Promise<string[]> {
  return withStage(path, async (stage) => {
    const names = await write(stage);
    checkNothingInTheWay(path);
    const holdsOnlyOutput = readdirSync(stage).length === names.length;
    await syncDirectory(stage);
    if (holdsOnlyOutput && (await exchange(stage, realpathSync(path)))) return names.map((name) => join(path, name));
    return moveAll(stage, path, names, {});
  });
}

/** Fills a new or empty directory, whole or not at all. `write` is as for `publishFiles`. */
export async function publishDirectory(path: string, write: (stage: string) => Promise<string[]>): Promise<string[]> {
  await checkEmptyDirectory(path);
  if (existsSync(path)) return fillExisting(path, write);
  const parent = dirname(resolve(path));
  return withStage(parent, async (stage) => {
    const whole = join(stage, 'output');
    await mkdir(whole);
    const names = await write(whole);
    await syncDirectory(whole);
    await rename(whole, resolve(path)).catch((error) => {
      checkNothingInTheWay(path);
      throw error;
    });
    await syncDirectory(parent);
    return names.map((name) => join(path, name));
  });
}

/** Writes files into a stage, and returns their names. */
export async function writeAll(context: Context, stage: string, files: Map<string, Content>): Promise<string[]> {
  for (const [name, content] of files) await writeSynced(join(stage, name), content);
  context.throwIfAborted();
  return [...files.keys()];
}

import { existsSync, lstatSync, statSync } from 'node:fs';
import { link, mkdir, open, readdir, rename, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { locate, SnapcodecError, toSnapcodecError } from '../errors.js';
import type { Context } from './context.js';
import { makeWorkDirectory, removeLeftovers } from './leftovers.js';

/** Chunks may be borrowed: each is written before the next is pulled. */
export type Content = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface PublishOptions {
  /** Replace a file of the same name. */
  force?: boolean;
  /** Paths that are being read. Not even `force` replaces one of them. */
  inputs?: readonly string[];
}

/** Flushing as we go keeps the last sync short, and the disk busy while the processor is. */
const SYNC_EVERY = 64 * 2 ** 20;

/** Writes a new file and syncs it. */
export async function writeSynced(path: string, content: Content, mode = 0o666): Promise<void> {
  const file = await open(path, 'wx', mode);
  let syncing: Promise<void> = Promise.resolve();
  try {
    let unsynced = 0;
    for await (const chunk of content instanceof Uint8Array ? [content] : content) {
      for (let done = 0; done < chunk.length; ) {
        done += (await file.write(chunk, done, Math.min(chunk.length - done, 2 ** 30))).bytesWritten;
      }
      unsynced += chunk.length;
      if (unsynced < SYNC_EVERY) continue;
      unsynced = 0;
      syncing = syncing.then(() => file.datasync());
      syncing.catch(() => {});
    }
    await syncing;
    await file.sync();
  } finally {
    await syncing.catch(() => {});
    await file.close();
  }
}

export async function syncDirectory(path: string): Promise<void> {
  // Windows cannot open a directory, and needs no such step.
  const directory = await open(path, 'r').catch(() => undefined);
  await directory?.sync().catch(() => {});
  await directory?.close();
}

/** Throws unless `path` may be written. Worth calling before long work, though publishing checks again. */
export function checkReplaceable(path: string, { force, inputs = [] }: PublishOptions): void {
  if (!lstatSync(path, { throwIfNoEntry: false })) return;
  const target = statSync(path, { throwIfNoEntry: false });
  const isTarget = (input: string) => {
    const source = existsSync(input) ? statSync(input) : undefined;
    return source !== undefined && source.ino === target?.ino && source.dev === target.dev;
  };
  if (inputs.some(isTarget)) {
    throw new SnapcodecError('OUTPUT_EXISTS', 'the output would replace the input; choose another --out', {
      file: path,
    });
  }
  if (!force) throw exists(path);
  if (target && !target.isFile()) {
    throw new SnapcodecError('OUTPUT_EXISTS', 'the output exists and is not a regular file', { file: path });
  }
}

function exists(path: string): SnapcodecError {
  return new SnapcodecError('OUTPUT_EXISTS', 'the output exists; pass --force to replace it', { file: path });
}

/** A link fails if the name is taken, so of two runs into one folder only one can win. */
async function moveWithoutReplacing(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST' || existsSync(to)) throw exists(to);
    // A directory, or a file system without hard links.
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
    if (stage) await rm(stage, { recursive: true, force: true });
    for (let path = resolve(parent); created && path.length >= created.length; path = dirname(path)) {
      await rmdir(path).catch(() => {});
    }
  }
}

async function moveAll(stage: string, directory: string, names: string[], options: PublishOptions): Promise<string[]> {
  const paths = names.map((name) => join(directory, name));
  for (const path of paths) checkReplaceable(path, options);
  const added: string[] = [];
  try {
    for (const [index, path] of paths.entries()) {
      const replaces = options.force && existsSync(path);
      await (replaces ? rename : moveWithoutReplacing)(join(stage, names[index]), path);
      if (!replaces) added.push(path);
    }
  } catch (error) {
    for (const path of added) await rm(path, { recursive: true, force: true });
    throw error;
  }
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

/** Throws unless `path` is missing or an empty directory. */
export async function checkEmptyDirectory(path: string): Promise<void> {
  if (!existsSync(path)) return;
  removeLeftovers(path);
  if (!statSync(path).isDirectory() || (await readdir(path)).length > 0) throw notEmpty(path);
}

function notEmpty(path: string): SnapcodecError {
  return new SnapcodecError('OUTPUT_EXISTS', 'the output must be a new or an empty directory', { file: path });
}

/** Fills a new or empty directory, whole or not at all. `write` is as for `publishFiles`. */
export async function publishDirectory(path: string, write: (stage: string) => Promise<string[]>): Promise<string[]> {
  await checkEmptyDirectory(path);
  // One that exists may be a mount point or the working directory, and so cannot be replaced in a single step.
  if (existsSync(path)) return publishFiles(path, {}, write);
  const parent = dirname(resolve(path));
  return withStage(parent, async (stage) => {
    const whole = join(stage, 'output');
    await mkdir(whole);
    const names = await write(whole);
    await syncDirectory(whole);
    await rename(whole, path).catch((error) => {
      throw existsSync(path) ? notEmpty(path) : error;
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

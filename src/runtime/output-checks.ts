// These checks run before the input is read, so that a wrong --out does not cost an hour. Publishing repeats them.
import { existsSync, lstatSync, mkdirSync, readdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { SnapcodecError } from '../errors.js';
import { isWorkDirectory, makeWorkDirectory, removeLeftovers } from './leftovers.js';
import { isSystemFile } from './system-files.js';

/** What an operation reads, and so must not write to. `guardInputs` makes one from a snapshot input. */
export interface InputGuard {
  /** Files that are being read. Not even `force` replaces one of them. */
  inputs?: readonly string[];
  /** Folders whose whole content is the input. Nothing is written anywhere below them. */
  inputFolders?: readonly string[];
}

export interface PublishOptions extends InputGuard {
  /** Replace a file of the same name. */
  force?: boolean;
}

const NAMES_SHOWN = 3;

function refusal(reason: string, path: string): SnapcodecError {
  return new SnapcodecError('OUTPUT_EXISTS', reason, { file: path });
}

export function outputExists(path: string): SnapcodecError {
  return refusal('the output exists; pass --force to replace it', path);
}

/** Unlike `existsSync`, this is true for a link that leads nowhere. */
function isTaken(path: string): boolean {
  try {
    return lstatSync(path) !== undefined;
  } catch {
    return false;
  }
}

function nearestExisting(path: string): string {
  let existing = resolve(path);
  while (!isTaken(existing) && existing !== dirname(existing)) existing = dirname(existing);
  return existing;
}

/** Compares inodes, because links and case-blind file systems give one file many names. */
function isAmong(path: string, others: readonly string[]): boolean {
  if (others.length === 0 || !existsSync(path)) return false;
  const { ino, dev } = statSync(path, { bigint: true });
  const stats = others.filter((other) => existsSync(other)).map((other) => statSync(other, { bigint: true }));
  return stats.some((other) => other.ino === ino && other.dev === dev);
}

function checkOutsideInputs(path: string, { inputs = [], inputFolders = [] }: InputGuard): void {
  if (existsSync(path) && !statSync(path).isDirectory() && isAmong(path, inputs)) {
    throw refusal('the output would replace the input; choose another --out', path);
  }
  if (inputFolders.length === 0) return;
  for (const start of [nearestExisting(path), nearestExisting(dirname(resolve(path)))].filter(existsSync)) {
    for (let folder = realpathSync(start); folder !== dirname(folder); folder = dirname(folder)) {
      if (isAmong(folder, inputFolders))
        throw refusal('the output would lie inside the input; choose another --out', path);
    }
  }
}

/** Tries it in a hidden directory, since permission bits say nothing of read-only mounts or of names that are too long. */
function checkCanCreate(path: string, existing: string): void {
  const cannot = (why: string, cause?: unknown) =>
    new SnapcodecError('IO', `cannot create the output: ${why}`, { file: path }, { cause });
  if (!existsSync(existing)) throw cannot(`${existing} is a link that leads nowhere`);
  if (!statSync(existing).isDirectory()) throw cannot(`${existing} is not a directory`);
  let trial: string | undefined;
  try {
    trial = makeWorkDirectory(existing);
    mkdirSync(join(trial, relative(existing, resolve(path))), { recursive: true });
  } catch (error) {
    throw cannot(`${(error as Error).message.split(',')[0]}, in ${existing}`, error);
  } finally {
    if (trial) rmSync(trial, { recursive: true, force: true });
  }
}

/** Throws unless the name `path` is free, or its file may be replaced. */
export function checkReplaceable(path: string, options: PublishOptions): void {
  checkOutsideInputs(path, options);
  if (!isTaken(path)) return;
  if (existsSync(path) && !statSync(path).isFile()) throw refusal('the output exists and is not a regular file', path);
  if (!options.force) throw outputExists(path);
}

/** Throws unless a file can be written at `path`. It leaves nothing behind. */
export function checkOutputFile(path: string, options: PublishOptions = {}): void {
  checkReplaceable(path, options);
  checkCanCreate(path, nearestExisting(dirname(resolve(path))));
}

/** Throws unless files can be added to the directory `path`, which may be missing. It leaves nothing behind. */
export function checkOutputDirectory(path: string, guard: InputGuard = {}): void {
  checkOutsideInputs(path, guard);
  if (existsSync(path) && !statSync(path).isDirectory())
    throw refusal('the output must be a directory, and is a file', path);
  checkCanCreate(path, nearestExisting(path));
  removeLeftovers(path);
}

/** Throws if the directory holds anything but our own work directories and what operating systems put there. */
export function checkNothingInTheWay(path: string): void {
  const names = existsSync(path) ? readdirSync(path) : [];
  const others = names.filter((name) => !isSystemFile(name) && !isWorkDirectory(name)).sort();
  if (others.length === 0) return;
  const more = others.length > NAMES_SHOWN ? ` and ${others.length - NAMES_SHOWN} more` : '';
  const list = others.slice(0, NAMES_SHOWN).join(', ') + more;
  throw refusal(`the output must be a new or an empty directory, and this one holds ${list}`, path);
}

/** `checkOutputDirectory` for a directory that must also be missing or empty. */
export async function checkEmptyDirectory(path: string, guard: InputGuard = {}): Promise<void> {
  checkOutputDirectory(path, guard);
  checkNothingInTheWay(path);
}

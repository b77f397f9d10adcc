import { createHash } from 'node:crypto';
import { lstatSync, mkdtempSync, readdirSync, readlinkSync, renameSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { hasJournal, undoUnfinishedMove } from './move-journal.js';

const WORK_DIRECTORY = /^\.snapcodec-([0-9a-f]{8})-(\d+)-\w{6}$/;
/** Some file systems round times to two seconds. */
const CLOCK_SLACK_MS = 2000;

/** A process id means something only on its own host and, in containers, in its own namespace. */
function processSpace(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has namespaces. Elsewhere the host name is enough.
  }
  return createHash('sha256').update(`${hostname()}${namespace}`).digest('hex').slice(0, 8);
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

export function isWorkDirectory(name: string): boolean {
  return WORK_DIRECTORY.test(name);
}

function removeIfAbandoned(parent: string, name: string): void {
  const [, space, pid] = WORK_DIRECTORY.exec(name) as RegExpExecArray;
  const path = join(parent, name);
  const stats = lstatSync(path);
  // Anyone can write to a shared folder, and a forged journal must not make us delete our own files.
  if (!stats.isDirectory() || stats.uid !== (process.geteuid?.() ?? stats.uid)) return;
  const isMoving = hasJournal(path);
  if (space === processSpace()) {
    // A restarted container often gives its process the id that the killed one had.
    const predatesUs = isMoving && stats.mtimeMs < Date.now() - process.uptime() * 1000 - CLOCK_SLACK_MS;
    if (Number(pid) === process.pid ? !predatesUs : isRunning(Number(pid))) return;
  } else if (!isMoving) return;
  if (!isMoving) {
    rmSync(path, { recursive: true, force: true });
    return;
  }
  // We cannot see whether a process on another host still runs. If it does, the rename makes its next move fail.
  const taken = makeWorkDirectory(parent);
  try {
    renameSync(path, taken);
    undoUnfinishedMove(taken, parent);
  } finally {
    if (!hasJournal(taken)) rmSync(taken, { recursive: true, force: true });
  }
}

/** Removes the work directories in `parent` whose process was killed, and undoes any move that it left half done. */
export function removeLeftovers(parent: string): void {
  let names: string[] = [];
  try {
    names = readdirSync(parent).filter(isWorkDirectory);
  } catch {
    // A directory that is missing or unreadable has no leftovers that we could remove.
  }
  for (const name of names) {
    try {
      removeIfAbandoned(parent, name);
    } catch {
      // Another run may be removing the same directory, and a leftover that stays does no harm.
    }
  }
}

/** Makes a private directory in `parent`, named so that `removeLeftovers` can tell whether its owner still runs. */
export function makeWorkDirectory(parent: string): string {
  return mkdtempSync(join(parent, `.snapcodec-${processSpace()}-${process.pid}-`));
}

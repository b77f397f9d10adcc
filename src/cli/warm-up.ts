// What the command line does ahead of a long run, and the library may not, because it touches the whole process.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';

const HASHING_COMMANDS = ['verify', 'migrate', 'restore', 'fork', 'fetch', 'conformance'];
const SCANNING_COMMANDS = ['accounts', 'holders', 'stakes', 'diff'];

/** Warming up takes about a tenth of a second, which a smaller input would not win back. */
const LARGE_INPUT = 32 * 2 ** 20;

function isLargeFile(input: string): boolean {
  try {
    const stats = statSync(input);
    return stats.isFile() && stats.size >= LARGE_INPUT;
  } catch {
    return false;
  }
}

function mayBeLarge(input: string, depth = 0): boolean {
  try {
    const stats = statSync(input);
    if (!stats.isDirectory()) return stats.isFile() ? stats.size >= LARGE_INPUT : depth === 0;
    const names = depth < 2 ? readdirSync(input) : [];
    return names.length > 1000 || names.some((name) => mayBeLarge(join(input, name), depth + 1));
  } catch {
    // What is no path is a URL or standard input, whose size is not known yet.
    return depth === 0;
  }
}

async function startWorkers(hashes: boolean): Promise<void> {
  const [{ WorkerPool }, { defaultThreads }] = await Promise.all([
    import('../runtime/pool.js'),
    import('../runtime/resources.js'),
  ]);
  const firstTasks = [
    '../archive/compression/zstd/decoder.js',
    hashes ? '../snapshot/totals/batch-totals.js' : '../snapshot/scan/batch.js',
  ];
  WorkerPool.startEarly(
    defaultThreads(),
    firstTasks.map((path) => import.meta.resolve(path)),
  );
}

/** Chooses the fastest form of the hash kernel and starts the workers, if the command is about to read much. */
export async function warmUp(command: Command): Promise<void> {
  const [name, { args }, { verify, threads }] = [command.name(), command, command.opts()];
  if (command.parent?.parent) return;
  const hashes = HASHING_COMMANDS.includes(name) || Boolean(verify);
  // A worker takes over the kernel that is chosen when it starts, so this comes first.
  if (hashes && (args.length === 0 || args.some((input) => mayBeLarge(input))))
    (await import('../hashing/kernel/choose-rounds.js')).chooseFastestRounds();
  const scans = hashes || SCANNING_COMMANDS.includes(name);
  // A number of threads that the user gave has not been checked yet.
  if (scans && threads === undefined && args.some(isLargeFile)) await startWorkers(hashes);
}

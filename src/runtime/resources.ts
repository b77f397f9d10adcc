// What the machine lets this process use: cores, memory and scratch disk.
import { existsSync, readFileSync, statfsSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

/** Each worker adds its heap, its buckets, and its share of the unpacked frames. */
const MEMORY_PER_THREAD = 100 * MiB;

/** These are the magic numbers of tmpfs and ramfs. */
const IN_MEMORY = [0x01021994, 0x858458f6];

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Returns the lowest CPU quota, in cores, of this process's cgroup and those above it. Node 20 does not look at it. */
export function cgroupCores(root = '/sys/fs/cgroup', membership = textOf('/proc/self/cgroup')): number {
  const quotas = [
    `${textOf(join(root, 'cpu/cpu.cfs_quota_us')).trim()} ${textOf(join(root, 'cpu/cpu.cfs_period_us'))}`,
  ];
  const steps = (/^0::(.*)$/m.exec(membership)?.[1] ?? '').split('/');
  for (let depth = 1; depth <= steps.length; depth++)
    quotas.push(textOf(join(root, ...steps.slice(0, depth), 'cpu.max')));
  const cores = quotas.map((text) => text.split(' ').map(Number)).map(([quota, period]) => Math.ceil(quota / period));
  return Math.min(...cores.filter((count) => count > 0));
}

/** The workers get at most half of the memory, since a mainnet manifest and the page cache need the rest. */
export function defaultThreads(
  cores = Math.min(availableParallelism(), cgroupCores()),
  memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
): number {
  return Math.max(1, Math.min(cores, Math.floor(memory / 2 / MEMORY_PER_THREAD)));
}

/** `directory` need not exist yet. */
function spaceIn(directory: string, statfs: typeof statfsSync): { free: number; isMemory: boolean } {
  let existing = resolve(directory);
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  const { type, bavail, bsize } = statfs(existing);
  return { free: bavail * bsize, isMemory: IN_MEMORY.includes(type) };
}

/** How many bytes may go to scratch only to save time. The rest is left for the index, the output and other programs. */
export function spareScratch(directory: string, statfs = statfsSync): number {
  try {
    const { free, isMemory } = spaceIn(directory, statfs);
    return isMemory ? 0 : free / 4;
  } catch {
    // The directory's first use reports what is wrong with it.
    return 0;
  }
}

/** Returns a warning if `directory` is a bad place for about `needed` bytes. */
export function scratchWarning(directory: string, needed: number, statfs = statfsSync): string | undefined {
  if (needed < GiB) return undefined;
  const { free, isMemory } = spaceIn(directory, statfs);
  const inGiB = (bytes: number) => `${(bytes / GiB).toFixed(1)} GiB`;
  const fault = free < needed ? `has only ${inGiB(free)} free` : isMemory && 'lies in memory';
  if (!fault) return undefined;
  return `this run needs about ${inGiB(needed)} of scratch space, and ${directory} ${fault}; name another directory with --scratch`;
}

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';

const HASHING_COMMANDS = ['verify', 'migrate', 'restore', 'fork', 'fetch', 'conformance'];

/** Choosing the kernel takes about a tenth of a second, which a smaller input would not win back. */
const LARGE_INPUT = 32 * 2 ** 20;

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

/** Chooses the fastest form of the hash kernel for a command that is about to hash much. */
export async function prepareKernel(command: Command): Promise<void> {
  const isTopLevel = !command.parent?.parent;
  const hashes = isTopLevel && (HASHING_COMMANDS.includes(command.name()) || command.opts().verify);
  if (!hashes || (command.args.length > 0 && !command.args.some((input) => mayBeLarge(input)))) return;
  (await import('../hashing/kernel/choose-rounds.js')).chooseFastestRounds();
}

import { type Command, InvalidArgumentError } from 'commander';
import type { RunOptions } from '../runtime/context.js';
import { DEFAULT_LIMITS, type Limits } from '../runtime/limits.js';
import { catchSignals, interruption } from './interrupt.js';
import { ProgressBar } from './progress.js';

export interface CommonFlags {
  json?: boolean;
  threads?: number;
  scratch?: string;
  limit?: Partial<Limits>;
}

/** A parser for a flag that takes a whole number. */
export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number, ${least} or more.`);
  };
}

/** A parser for a flag that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function limit(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const [, name, digits, unit] = /^(\w+)=(\d{1,15})([KMGT]?)$/.exec(text) ?? [];
  if (!Object.hasOwn(DEFAULT_LIMITS, name ?? '')) {
    throw new InvalidArgumentError(
      `Expected NAME=N, such as entrySize=64G. Names: ${Object.keys(DEFAULT_LIMITS).join(', ')}.`,
    );
  }
  return { ...earlier, [name]: Number(digits) * 1024 ** (unit ? 'KMGT'.indexOf(unit) + 1 : 0) };
}

export function addSnapshotArguments(command: Command): Command {
  return command
    .argument('<full>', 'a full archive, a ledger or extracted directory, a store, a URL, or - for stdin')
    .argument('[incremental]', 'an incremental archive on top of it');
}

export function snapshotArguments(full: string, incremental: string | undefined): string[] {
  return incremental === undefined ? [full] : [full, incremental];
}

export function addCommonFlags(command: Command): Command {
  return command
    .option('--json', 'print one JSON document, on failure too')
    .option('--threads <n>', 'worker threads (default: one for each core)', wholeNumber(1))
    .option('--scratch <dir>', 'where to spill to disk (default: the temporary directory)')
    .option('--limit <name=n>', 'change a limit on the input, such as entrySize=64G (repeatable)', limit);
}

/** Calls the library with the common flags as its options, Ctrl-C as its signal, and a progress bar on a terminal. */
export async function run<Result>(
  flags: CommonFlags,
  call: (options: RunOptions) => Promise<Result>,
  showProgress = true,
): Promise<Result> {
  const bar = showProgress && process.stderr.isTTY ? new ProgressBar() : undefined;
  const releaseSignals = catchSignals();
  try {
    return await call({
      threads: flags.threads,
      scratch: flags.scratch,
      limits: flags.limit,
      signal: interruption,
      onProgress: bar && ((progress) => bar.update(progress)),
    });
  } finally {
    bar?.clear();
    releaseSignals();
  }
}

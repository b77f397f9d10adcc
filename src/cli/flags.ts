import { homedir } from 'node:os';
import { type Command, InvalidArgumentError } from 'commander';
import type { RunOptions } from '../runtime/context.js';
import { DEFAULT_LIMITS, type Limits } from '../runtime/limits.js';
import { catchSignals, interruption } from './interrupt.js';
import { warn } from './output.js';
import { ProgressBar } from './progress.js';

export interface CommonFlags {
  json?: boolean;
  threads?: number;
  scratch?: string;
  limit?: Partial<Limits>;
}

/** Digits, alone or in groups of three such as `1,000,000` and `1_000_000`. */
const DIGITS = /^(\d+|\d{1,3}([,_]\d{3})+)$/;

/** A parser for a flag that takes a whole number. */
export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = DIGITS.test(text.trim()) ? Number(text.replace(/[,_]/g, '')) : Number.NaN;
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Expected a whole number, ${least} or more.`);
  };
}

function bytesIn(text: string): number {
  const [, amount = '', unit = ''] = /^([\d,_.]+) ?(?:([KMGT])I?)?B?$/.exec(text.trim().toUpperCase()) ?? [];
  const isFraction = unit !== '' && /^\d+\.\d+$/.test(amount);
  if (!isFraction && !DIGITS.test(amount)) return Number.NaN;
  return Math.round(Number(amount.replace(/[,_]/g, '')) * 1024 ** (unit ? 'KMGT'.indexOf(unit) + 1 : 0));
}

/** A parser for a flag that takes a size: `4096`, `512M`, `1.5G`, `1GiB` or `1gb`. Every unit is a power of 1024. */
export function byteSize(least: number): (text: string) => number {
  return (text) => {
    const value = bytesIn(text);
    if (Number.isSafeInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Expected a size of ${least} or more bytes, such as 4096, 512M or 1G.`);
  };
}

/** A parser for a flag that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** A parser for a key or a hash. It drops the spaces, line ends, quotes and invisible marks that pasting brings along. */
export function pastedKey(text: string): string {
  return text.replace(/^[\s\p{Cf}"'`“”‘’]+|[\s\p{Cf}"'`“”‘’,;]+$/gu, '');
}

/** A parser for a flag that may be repeated, and whose value is one key or several with commas or spaces between. */
export function pastedKeys(text: string, earlier: string[] = []): string[] {
  const keys = text
    .split(/[\s,;]+/)
    .map(pastedKey)
    .filter(Boolean);
  // An empty shell variable must not turn into "no filter".
  if (keys.length === 0) throw new InvalidArgumentError('Expected a key in base58.');
  return [...earlier, ...keys];
}

/** A parser for a path. A shell does not expand `~` after `=` or inside quotes, so we do. */
export function userPath(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected a path, and this one is empty.');
  return text.replace(/^~(?=$|[/\\])/, () => homedir());
}

/** `userPath` for a flag that may be repeated. */
export function userPaths(text: string, earlier: string[] = []): string[] {
  return [...earlier, userPath(text)];
}

/** Whether the value of an `--out` means standard output, as it does when the flag is left out. */
export function isStandardOutput(out: string | undefined): out is undefined | '-' | '/dev/stdout' {
  return out === undefined || out === '-' || out === '/dev/stdout';
}

/** A parser for an `--out` whose content cannot go to standard output, such as a directory. */
export function outputPath(text: string): string {
  if (isStandardOutput(text)) throw new InvalidArgumentError('This output cannot go to standard output. Give a path.');
  return userPath(text);
}

function limit(text: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const names = Object.keys(DEFAULT_LIMITS);
  const [, typed = '', size = ''] = /^\s*([\w-]+)\s*=(.*)$/s.exec(text) ?? [];
  const name = names.find((known) => known.toLowerCase() === typed.replace(/[-_]/g, '').toLowerCase());
  if (!name || !Number.isSafeInteger(bytesIn(size))) {
    throw new InvalidArgumentError(`Expected NAME=N, such as entrySize=64G. Names: ${names.join(', ')}.`);
  }
  return { ...earlier, [name]: bytesIn(size) };
}

export function addSnapshotArguments(command: Command): Command {
  return command
    .argument(
      '<full>',
      'a full archive, a ledger directory, an unpacked archive, a store, a URL, or - for stdin',
      userPath,
    )
    .argument('[incremental]', 'an incremental archive that builds on it, or the directory that holds one', userPath);
}

export function snapshotArguments(full: string, incremental: string | undefined): string[] {
  return incremental === undefined ? [full] : [full, incremental];
}

export function addCommonFlags(command: Command): Command {
  return command
    .option('--json', 'print the result, or the error, as one JSON document')
    .option(
      '--threads <n>',
      'the number of worker threads (default: one for each core, as far as memory allows)',
      wholeNumber(1),
    )
    .option('--scratch <dir>', "the directory for temporary files (default: the system's)", userPath)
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
      onWarning: warn,
      onProgress: bar && ((progress) => bar.update(progress)),
    });
  } finally {
    bar?.clear();
    releaseSignals();
  }
}

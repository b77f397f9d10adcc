#!/usr/bin/env node
import { CommanderError } from 'commander';
import { withoutSecrets } from '../archive/sources/url.js';
import { ERROR_CODES, SnapcodecError, toSnapcodecError } from '../errors.js';
import { interruptedExitCode } from './interrupt.js';
import { withMidenHint } from './miden-hint.js';
import { exitCodeAtClosedPipe, noteClosedPipe, say, toJsonText } from './output.js';
import { buildProgram } from './program.js';

const args = process.argv.slice(2);
let stdoutFailed = false;

function fromCommander(error: CommanderError): SnapcodecError {
  const reason =
    error.code === 'commander.help' ? 'name a command' : error.message.replace(/^error: /, '').replaceAll('\n', ' ');
  // Commander repeats an argument that it refuses, and that may be a URL with a password.
  const safe = args
    .flatMap((arg) => /\w+:\/\/.*/s.exec(arg) ?? [])
    .reduce((text, url) => text.replaceAll(url, () => withoutSecrets(url)), reason);
  return new SnapcodecError('USAGE', `${safe} (see --help)`);
}

function report(thrown: unknown): void {
  if (thrown instanceof CommanderError && thrown.exitCode === 0) return;
  const error = thrown instanceof CommanderError ? fromCommander(thrown) : toSnapcodecError(thrown);
  process.exitCode = interruptedExitCode() ?? ERROR_CODES[error.code];
  if (args.includes('--json') && !stdoutFailed) process.stdout.write(`${toJsonText({ ok: false, error })}\n`);
  else say(`error: ${error.message} [${error.code}]`);
  if (process.env.SNAPCODEC_DEBUG) console.error(error);
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (stdoutFailed) return;
  stdoutFailed = true;
  if (!noteClosedPipe(error)) report(error);
});
process.stderr.on('error', () => {});

try {
  const program = await buildProgram(args.slice(0, 2).includes('miden'));
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  const readerLeft = exitCodeAtClosedPipe() !== undefined;
  if (!stdoutFailed && !readerLeft)
    report(error instanceof SnapcodecError ? await withMidenHint(error, args[0]) : error);
}
// A command may have taken its failed write for a fault. A verdict that it reached after printing still counts.
if (Number(process.exitCode) > 1)
  process.exitCode = interruptedExitCode() ?? exitCodeAtClosedPipe() ?? process.exitCode;

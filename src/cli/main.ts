#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ERROR_CODES, SnapcodecError, toSnapcodecError } from '../errors.js';
import { interruptedExitCode } from './interrupt.js';
import { withMidenHint } from './miden-hint.js';
import { say, toJsonText } from './output.js';
import { buildProgram } from './program.js';

const args = process.argv.slice(2);
let stdoutFailed = false;

function fromCommander(error: CommanderError): SnapcodecError {
  const reason =
    error.code === 'commander.help' ? 'name a command' : error.message.replace(/^error: /, '').replaceAll('\n', ' ');
  return new SnapcodecError('USAGE', `${reason} (see --help)`);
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
  // A closed pipe is no fault: the reader has had enough, as `head` does.
  if (error.code !== 'EPIPE') report(error);
});
process.stderr.on('error', () => {});

try {
  const program = await buildProgram(args.slice(0, 2).includes('miden'));
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  if (!stdoutFailed) report(error instanceof SnapcodecError ? await withMidenHint(error, args[0]) : error);
}

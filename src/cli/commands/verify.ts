import type { Command } from 'commander';
import type { VerifyReport } from '../../operations/verify/schema.js';
import { addCommonFlags, addSnapshotArguments, type CommonFlags, run, snapshotArguments } from '../flags.js';
import { examples, formatBytes, formatCount, printResult, say, table } from '../output.js';

interface Flags extends CommonFlags {
  genesis?: string;
  expectHash?: string;
  expectBankHash?: string;
  for?: string;
}

const STATUS_LABELS = { pass: 'pass', fail: 'FAIL', skipped: 'skip' };

function renderLoadability({ release, obstacles, remedy }: NonNullable<VerifyReport['for']>): string[] {
  if (obstacles.length === 0) return [];
  const cure = remedy ? ['To remove these:', `  ${remedy}`] : [];
  return ['', `Why ${release} would not load it:`, ...obstacles.map(({ detail }) => `  - ${detail}`), ...cure];
}

function render(report: VerifyReport): string[] {
  const tally = (status: string) => report.checks.filter((check) => check.status === status).length;
  return [
    ...table([
      ['version', report.version],
      ['slot', `${report.slot} (epoch ${report.epoch})`],
      ['bank hash', report.bankHash],
      ['snapshot hash', report.snapshotHash],
      ['accounts', `${formatCount(report.liveAccounts)} with ${formatBytes(report.liveDataBytes)} of data`],
    ]),
    '',
    ...table(report.checks.map(({ name, status, detail }) => [STATUS_LABELS[status], name, detail])),
    '',
    'No hash covers:',
    ...report.uncovered.map((part) => `  - ${part}`),
    ...report.warnings.map((warning) => `warning: ${warning}`),
    ...(report.for ? renderLoadability(report.for) : []),
    '',
    `${report.ok ? 'OK' : 'FAILED'}: ${tally('pass')} checks passed, ${tally('fail')} failed, ${tally('skipped')} skipped`,
  ];
}

export function addVerifyCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('verify'))
    .description('recompute every hash from the accounts, and run the checks that a validator would')
    .option('--genesis <file>', 'also hold the bank against this genesis.bin or genesis.tar.bz2')
    .option('--expect-hash <hash>', 'the snapshot hash, from a source that you trust')
    .option('--expect-bank-hash <hash>', 'the bank hash, from a source that you trust')
    .option('--for <release>', 'would this release (such as 1.18, or firedancer) load it?');
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec verify snapshot-100-HASH.tar.zst incremental-snapshot-100-200-HASH.tar.zst',
        'snapcodec verify ledger/ --for 4.4',
        'cat snapshot.tar.bz2 | snapcodec verify - --expect-hash HASH --json',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { verify } = await import('../../operations/verify/index.js');
      const { genesis, expectHash, expectBankHash } = flags;
      const report = await run(flags, (options) =>
        verify(snapshotArguments(full, incremental), {
          ...options,
          genesis,
          expectHash,
          expectBankHash,
          for: flags.for,
        }),
      );
      if (!report.ok) process.exitCode = 1;
      printResult(report, flags.json, render);
      if (report.error && !flags.json) say(`error: ${report.error.message} [${report.error.code}]`);
    });
}

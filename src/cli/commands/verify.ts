import type { Command } from 'commander';
import type { VerifyReport } from '../../operations/verify/schema.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  pastedKey,
  run,
  snapshotArguments,
  userPath,
} from '../flags.js';
import { examples, formatBytes, formatCount, printResult, say, table } from '../output.js';

interface Flags extends CommonFlags {
  genesis?: string;
  expectHash?: string;
  expectBaseHash?: string;
  expectBankHash?: string;
  for?: string;
  allChecks?: boolean;
}

const STATUS_LABELS = { pass: 'pass', fail: 'FAIL', skipped: 'skip' };

const AUTHENTICATED: Record<VerifyReport['authenticated'], string> = {
  all: 'The trusted hash vouches for every account.',
  incremental: 'The trusted hash vouches ONLY for the accounts in the incremental archive.',
  slot: "The trusted hash vouches ONLY for the accounts written in the snapshot's slot.",
  none: 'The snapshot agrees with its own hashes. To prove where it came from, pass --expect-hash.',
};

function renderVerdict({ ok, checks, authenticated }: VerifyReport): string[] {
  const having = (status: string) => checks.filter((check) => check.status === status && check.applies !== false);
  const [passed, failed, skipped] = [having('pass'), having('fail'), having('skipped')];
  return [
    `${ok ? 'OK' : 'FAILED'}: ${passed.length} checks passed, ${failed.length} failed, ${skipped.length} skipped`,
    ok ? AUTHENTICATED[authenticated] : `Failed: ${failed.map(({ name }) => name).join(', ')}`,
  ];
}

function renderChecks({ checks }: VerifyReport, all: boolean): string[] {
  const folded = all ? [] : checks.filter(({ applies }) => applies === false);
  const rows = checks
    .filter((check) => !folded.includes(check))
    .map(({ name, status, detail, demandedBy }) => [
      STATUS_LABELS[status],
      name,
      all || status === 'fail' ? `${detail} [demanded by: ${demandedBy}]` : detail,
    ]);
  const names = folded.map(({ name }) => name).join(', ');
  return [...table(rows), ...(folded.length > 0 ? [`Not applicable (see --all-checks): ${names}`] : [])];
}

function renderLoadability({ release, obstacles, remedy }: NonNullable<VerifyReport['for']>): string[] {
  if (obstacles.length === 0) return [];
  const command = remedy ? ['To remove these:', `  ${remedy}`] : [];
  return ['', `Why ${release} would not load it:`, ...obstacles.map(({ detail }) => `  - ${detail}`), ...command];
}

function render(report: VerifyReport, allChecks = false): string[] {
  return [
    ...renderVerdict(report),
    ...report.warnings.map((warning) => `warning: ${warning}`),
    ...(report.for ? renderLoadability(report.for) : []),
    '',
    ...table([
      ['version', report.version],
      ['slot', `${report.slot} (epoch ${report.epoch})`],
      ['bank hash', report.bankHash],
      ['snapshot hash', report.snapshotHash],
      ['accounts', `${formatCount(report.liveAccounts)} with ${formatBytes(report.liveDataBytes)} of data`],
    ]),
    '',
    ...renderChecks(report, allChecks),
    '',
    'No hash covers:',
    ...report.uncovered.map((part) => `  - ${part}`),
  ];
}

export function addVerifyCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('verify'))
    .description('recompute every hash from the accounts, and run the checks that a validator would')
    .option('--genesis <file>', "compare the bank with this genesis file (default: the ledger's own)", userPath)
    .option(
      '--expect-hash <hash>',
      'fail unless the accounts give this snapshot hash, taken from a source that you trust',
      pastedKey,
    )
    .option('--expect-base-hash <hash>', 'the same for the full archive of a pair', pastedKey)
    .option(
      '--expect-bank-hash <hash>',
      "fail unless the snapshot gives this bank hash; before the lattice hash, it covers only the last slot's accounts",
      pastedKey,
    )
    .option('--for <release>', 'fail unless this release (such as 1.18, or firedancer) would load the snapshot')
    .option('--all-checks', 'also list the checks that do not apply, and show which releases demand each check');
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
      const { genesis, expectHash, expectBaseHash, expectBankHash } = flags;
      const report = await run(flags, (options) =>
        verify(snapshotArguments(full, incremental), {
          ...options,
          genesis,
          expectHash,
          expectBaseHash,
          expectBankHash,
          for: flags.for,
        }),
      );
      if (!report.ok) process.exitCode = 1;
      printResult(report, flags.json, () => render(report, flags.allChecks));
      if (report.error && !flags.json) say(`error: ${report.error.message} [${report.error.code}]`);
    });
}

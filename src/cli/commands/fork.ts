import type { Command } from 'commander';
import type { ForkReport } from '../../operations/fork/schema.js';
import { addEditFlags, type EditFlags, editOptionsOf, renderChanges } from '../edit-flags.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  repeated,
  run,
  snapshotArguments,
  wholeNumber,
} from '../flags.js';
import { examples, formatCount, printResult, table } from '../output.js';

interface Flags extends CommonFlags, EditFlags {
  out: string;
  fund?: string[];
  slotsPerEpoch?: number;
  programsFrom?: string;
}

function render(report: ForkReport): string[] {
  return [
    ...table([
      ...report.files.map((file) => ['wrote', file]),
      ['slot', report.slot],
      ['accounts', formatCount(report.liveAccounts)],
    ]),
    ...renderChanges(report.changes, report.warnings),
    '',
    'Next, run:',
    `  ${report.command}`,
  ];
}

export function addForkCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('fork'))
    .description('turn a snapshot of any age into a ledger that solana-test-validator boots')
    .requiredOption('--out <dir>', 'a new or empty directory')
    .option('--fund <pubkey>', 'give a wallet 1,000 SOL (repeatable)', repeated)
    .option('--slots-per-epoch <n>', 'change the length of an epoch', wholeNumber(1))
    .option(
      '--programs-from <genesis>',
      "take today's programs and features from a fresh test ledger or its genesis file",
    );
  addCommonFlags(addEditFlags(command))
    .addHelpText(
      'after',
      examples(
        'snapcodec fork old.tar.bz2 --out ledger && solana-test-validator --ledger ledger',
        'snapcodec fork FULL INCREMENTAL --out ledger --owner PROGRAM --fund WALLET --programs-from test-ledger/',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { fork } = await import('../../operations/fork/index.js');
      const { out, fund, slotsPerEpoch, programsFrom } = flags;
      const report = await run(flags, (options) =>
        fork(snapshotArguments(full, incremental), {
          ...options,
          ...editOptionsOf(flags),
          out,
          fund,
          slotsPerEpoch,
          programsFrom,
        }),
      );
      printResult(report, flags.json, render);
    });
}

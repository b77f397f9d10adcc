import { type Command, InvalidArgumentError } from 'commander';
import type { ForkProgram, ForkReport } from '../../operations/fork/schema.js';
import { addEditFlags, type EditFlags, editOptionsOf, renderChanges } from '../edit-flags.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  outputPath,
  pastedKey,
  pastedKeys,
  run,
  snapshotArguments,
  userPath,
  wholeNumber,
} from '../flags.js';
import { examples, formatCount, printResult, table } from '../output.js';

interface Flags extends CommonFlags, EditFlags {
  out: string;
  fund?: string[];
  program?: ForkProgram[];
  slotsPerEpoch?: number;
  programsFrom?: string;
  allowMismatch?: boolean;
}

/** The first colon ends the address, so the path may hold others, as it does on Windows. */
function programFlag(text: string, earlier: ForkProgram[] = []): ForkProgram[] {
  const [, address, file] = /^([^:]+):(.+)$/s.exec(text) ?? [];
  if (!file) throw new InvalidArgumentError('Expected ADDRESS:FILE.so, the address and the file joined by a colon.');
  return [...earlier, { address: pastedKey(address), file: userPath(file) }];
}

function render(report: ForkReport): string[] {
  return [
    ...table([
      ...report.files.map((file) => ['wrote', file]),
      ['slot', report.slot],
      ['accounts', formatCount(report.liveAccounts) + (report.mismatches ? ', NOT VERIFIED (--allow-mismatch)' : '')],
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
    .requiredOption('--out <dir>', 'the ledger directory to write; it must be new or empty', outputPath)
    .option('--fund <pubkey>', 'give a wallet 1,000 SOL (repeatable)', pastedKeys)
    .option(
      '--program <address:file>',
      'deploy a compiled program (.so) at an address, replacing what is there (repeatable)',
      programFlag,
    )
    .option('--slots-per-epoch <n>', 'change the number of slots in an epoch (64 or more)', wholeNumber(1))
    .option(
      '--programs-from <genesis>',
      'copy missing programs and features from a fresh test ledger or its genesis file',
      userPath,
    )
    .option('--allow-mismatch', "accept accounts that do not give the manifest's hashes, as in a minimized snapshot");
  addCommonFlags(addEditFlags(command))
    .addHelpText(
      'after',
      examples(
        'snapcodec fork old.tar.bz2 --out ledger && solana-test-validator --ledger ledger',
        'snapcodec fork FULL INCREMENTAL --out ledger --owner PROGRAM --fund WALLET --programs-from test-ledger/',
        'snapcodec fork FULL --out ledger --mint MINT --program ADDRESS:target/deploy/vault.so',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { fork } = await import('../../operations/fork/index.js');
      const { out, fund, slotsPerEpoch, programsFrom, allowMismatch } = flags;
      const report = await run(flags, (options) =>
        fork(snapshotArguments(full, incremental), {
          ...options,
          ...editOptionsOf(flags),
          out,
          fund,
          programs: flags.program,
          slotsPerEpoch,
          programsFrom,
          allowMismatch,
        }),
      );
      printResult(report, flags.json, render);
    });
}

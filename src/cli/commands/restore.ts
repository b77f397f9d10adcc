import type { Command } from 'commander';
import type { RestoreReport } from '../../operations/restore/schema.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  outputPath,
  run,
  snapshotArguments,
} from '../flags.js';
import { examples, formatCount, printResult, table, warn } from '../output.js';

interface Flags extends CommonFlags {
  out: string;
  tokenIndexes?: boolean;
  allowMismatch?: boolean;
}

const ACTIONS = {
  created: 'written',
  advanced: 'updated',
  unchanged: 'already up to date',
};

function render(report: RestoreReport): string[] {
  const { action, out, slot, baseSlot, bankHash, verified, liveAccounts, tokenIndexes } = report;
  return table([
    ['store', `${out} (${ACTIONS[action]})`],
    ['slot', slot === baseSlot ? slot : `${slot}, on the base of slot ${baseSlot}`],
    ['bank hash', `${bankHash} (${verified ? 'verified' : 'NOT verified'})`],
    ['accounts', formatCount(liveAccounts)],
    ['indexes', `by address and program${tokenIndexes ? ', and token accounts by wallet and mint' : ''}`],
  ]);
}

export function addRestoreCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('restore'))
    .description('verify a snapshot and write it as an indexed store, or update a store with an incremental')
    .requiredOption('--out <dir>', 'a new or empty directory, or a store to apply an incremental to', outputPath)
    .option('--token-indexes', 'also index token accounts by wallet and by mint, which speeds up serve')
    .option('--allow-mismatch', "accept accounts that do not give the manifest's hashes, as in a minimized snapshot");
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec restore snapshot-100-HASH.tar.zst --out store/',
        'snapcodec restore incremental-snapshot-100-200-HASH.tar.zst --out store/',
        'snapcodec accounts store/ --pubkey SysvarC1ock11111111111111111111111111111111',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { restore } = await import('../../operations/restore/index.js');
      const input = snapshotArguments(full, incremental);
      const { out, tokenIndexes, allowMismatch } = flags;
      const report = await run(flags, (options) => restore(input, { ...options, out, tokenIndexes, allowMismatch }));
      for (const warning of report.warnings) warn(warning);
      printResult(report, flags.json, render);
    });
}

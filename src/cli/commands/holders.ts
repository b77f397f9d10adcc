import { type Command, InvalidArgumentError, Option } from 'commander';
import { TABLE_FORMAT_NAMES } from '../../export/formats.js';
import type { HolderQuery } from '../../operations/holders/schema.js';
import { addExportFlags, type ExportFlags, explainChecks, runExport } from '../export-flags.js';
import { addSnapshotArguments, pastedKeys, snapshotArguments } from '../flags.js';
import { examples } from '../output.js';

interface Flags extends ExportFlags, Pick<HolderQuery, 'by' | 'minAmount' | 'strict'> {
  mint: string[];
}

function rawAmount(text: string): bigint {
  if (/^(\d+|\d{1,3}([,_]\d{3})+)$/.test(text.trim())) return BigInt(text.replace(/[,_]/g, ''));
  throw new InvalidArgumentError('Expected a whole number of raw units. With 6 decimals, 1.5 tokens are 1500000.');
}

async function act(input: string[], flags: Flags): Promise<void> {
  const { exportHolders } = await import('../../operations/holders/index.js');
  const { mint: mints, by, minAmount, strict } = flags;
  await runExport(flags, {
    list: 'holders',
    noun: by === 'account' ? 'token accounts' : 'holders',
    write: (options) => exportHolders(input, { ...options, mints, by, minAmount, strict }),
    explain: explainChecks,
  });
}

export function addHoldersCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('holders'))
    .description('list who holds a token, and check the total against its supply')
    .requiredOption('--mint <pubkey>', 'the mint, of SPL Token or Token-2022 (repeatable)', pastedKeys)
    .addOption(
      new Option('--by <key>', 'give a row for each owner (the default) or for each token account').choices([
        'owner',
        'account',
      ]),
    )
    .option(
      '--min-amount <raw>',
      'leave out smaller balances, in raw units (default: 1; 0 lists empty ones)',
      rawAmount,
    )
    .option('--strict', 'fail instead of warning if the balances do not add up to the supply');
  addExportFlags(command, TABLE_FORMAT_NAMES)
    .addHelpText(
      'after',
      examples(
        'snapcodec holders ledger/ --mint EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v --out holders.csv',
        'snapcodec holders snapshot.tar.zst --mint MINT --by account --min-amount 1000000 --verify --strict',
      ),
    )
    .action((full: string, incremental: string | undefined, flags: Flags) =>
      act(snapshotArguments(full, incremental), flags),
    );
}

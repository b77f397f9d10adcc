import { type Command, Option } from 'commander';
import { TABLE_FORMAT_NAMES } from '../../export/formats.js';
import type { StakeKey, StakeQuery } from '../../operations/stakes/schema.js';
import { addExportFlags, type ExportFlags, explainChecks, runExport } from '../export-flags.js';
import { addSnapshotArguments, pastedKeys, snapshotArguments } from '../flags.js';
import { examples } from '../output.js';

type Flags = ExportFlags & Pick<StakeQuery, 'by' | 'strict'> & Partial<Record<StakeKey, string[]>>;

async function act(input: string[], flags: Flags): Promise<void> {
  const { exportStakes } = await import('../../operations/stakes/index.js');
  const { by = 'account', strict, voter, staker, withdrawer, custodian } = flags;
  const filters = { voters: voter, stakers: staker, withdrawers: withdrawer, custodians: custodian };
  await runExport(flags, {
    list: 'stakes',
    noun: by === 'account' ? 'stake accounts' : `${by}s`,
    write: (options) => exportStakes(input, { ...options, by, strict, ...filters }),
    explain: explainChecks,
  });
}

export function addStakesCommand(program: Command): void {
  const keys = ['account', 'voter', 'staker', 'withdrawer', 'custodian'];
  const command = addSnapshotArguments(program.command('stakes'))
    .description("list who stakes with whom, and check the totals against the bank's")
    .addOption(new Option('--by <key>', 'sum the stake by this key (default: a row for each account)').choices(keys))
    .option('--voter <pubkey>', 'only stake that is delegated to this vote account (repeatable)', pastedKeys)
    .option('--staker <pubkey>', 'only accounts with this stake authority (repeatable)', pastedKeys)
    .option('--withdrawer <pubkey>', 'only accounts with this withdraw authority (repeatable)', pastedKeys)
    .option('--custodian <pubkey>', 'only accounts whose lockup has this custodian (repeatable)', pastedKeys)
    .option('--strict', "fail instead of warning if the stake does not add up to the bank's totals");
  addExportFlags(command, TABLE_FORMAT_NAMES)
    .addHelpText(
      'after',
      examples(
        'snapcodec stakes ledger/ --by voter',
        'snapcodec stakes snapshot.tar.zst --voter VOTE_ACCOUNT --by withdrawer --out delegators.csv',
      ),
    )
    .action((full: string, incremental: string | undefined, flags: Flags) =>
      act(snapshotArguments(full, incremental), flags),
    );
}

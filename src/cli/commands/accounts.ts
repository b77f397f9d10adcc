import { type Command, InvalidArgumentError } from 'commander';
import { FORMAT_NAMES } from '../../export/formats.js';
import type { AccountsReport } from '../../operations/accounts/schema.js';
import type { Memcmp } from '../../query/options.js';
import { addExportFlags, type ExportFlags, runExport } from '../export-flags.js';
import { addSnapshotArguments, pastedKey, pastedKeys, snapshotArguments, userPath, wholeNumber } from '../flags.js';
import { examples, formatCount, warn } from '../output.js';

interface Flags extends ExportFlags {
  owner?: string[];
  pubkey?: string[];
  pubkeysFrom?: string;
  mint?: string[];
  size?: number;
  memcmp?: Memcmp[];
  data: boolean;
  parsed?: boolean;
  allVersions?: boolean;
}

const MOST_KEYS_SHOWN = 20;

function memcmp(text: string, earlier: Memcmp[] = []): Memcmp[] {
  const [, offset, bytes] = /^\s*(\d{1,15})\s*:(.+)$/s.exec(text) ?? [];
  if (!bytes)
    throw new InvalidArgumentError('Expected OFFSET:BYTES, with the bytes in base58 or as 0x and hex digits.');
  return [...earlier, { offset: Number(offset), bytes: pastedKey(bytes) }];
}

function explain({ notFound }: AccountsReport): void {
  for (const pubkey of notFound.slice(0, MOST_KEYS_SHOWN)) warn(`not found: ${pubkey}`);
  const more = notFound.length - MOST_KEYS_SHOWN;
  if (more > 0) warn(`${formatCount(more)} more were not found; --json lists them all`);
}

async function act(input: string[], flags: Flags): Promise<void> {
  const { exportAccounts } = await import('../../operations/accounts/export.js');
  const { pubkeysFrom, size, memcmp, parsed, allVersions } = flags;
  const renamed = { owners: flags.owner, pubkeys: flags.pubkey, mints: flags.mint, noData: !flags.data };
  const query = { pubkeysFrom, size, memcmp, parsed, allVersions, ...renamed };
  await runExport(flags, {
    list: 'accounts',
    noun: 'accounts',
    write: (options) => exportAccounts(input, { ...options, ...query }),
    explain,
  });
}

export function addAccountsCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('accounts'))
    .description('list or export the accounts of a snapshot')
    .option('--owner <pubkey>', 'only accounts that this program owns (repeatable)', pastedKeys)
    .option('--pubkey <pubkey>', 'only the account at this address (repeatable)', pastedKeys)
    .option('--pubkeys-from <file>', 'only the addresses in this text, CSV or JSON file (- for stdin)', userPath)
    .option('--mint <pubkey>', 'only this mint and its SPL Token or Token-2022 accounts (repeatable)', pastedKeys)
    .option('--size <bytes>', 'only accounts with exactly this much data', wholeNumber(0))
    .option(
      '--memcmp <offset:bytes>',
      'only accounts whose data has BYTES (base58 or 0x-hex) at OFFSET (repeatable)',
      memcmp,
    )
    .option('--parsed', 'add the column parsed, with the data decoded as by the RPC encoding jsonParsed')
    .option('--no-data', "leave out the accounts' raw data")
    .option('--all-versions', 'also list older and deleted records; the column winner marks the latest');
  addExportFlags(command, FORMAT_NAMES)
    .addHelpText(
      'after',
      examples(
        'snapcodec accounts ledger/ --pubkey SysvarC1ock11111111111111111111111111111111 --parsed',
        'snapcodec accounts ledger/ --mint EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v --parsed --no-data',
        'snapcodec accounts snapshot.tar.zst --verify --no-data --out accounts.csv',
        'snapcodec accounts snapshot.tar.zst --format parquet --parts --out accounts/',
      ),
    )
    .action((full: string, incremental: string | undefined, flags: Flags) =>
      act(snapshotArguments(full, incremental), flags),
    );
}

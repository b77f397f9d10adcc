import { type Command, InvalidArgumentError, Option } from 'commander';
import { bufferOf } from '../../binary/bytes.js';
import { SnapcodecError } from '../../errors.js';
import { FORMATS, type FormatName } from '../../operations/accounts/formats/names.js';
import type { AccountsReport, ExportOptions } from '../../operations/accounts/schema.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  repeated,
  run,
  snapshotArguments,
  wholeNumber,
} from '../flags.js';
import { examples, formatCount, printResult, printStream, warn } from '../output.js';
import { StreamedDocument } from '../streamed-document.js';

type Memcmp = { offset: number; bytes: string }[];

interface Flags extends CommonFlags {
  format: FormatName;
  out?: string;
  force?: boolean;
  parts?: boolean;
  partSize?: number;
  owner?: string[];
  pubkey?: string[];
  pubkeysFrom?: string;
  size?: number;
  memcmp?: Memcmp;
  data: boolean;
  allVersions?: boolean;
  verify?: boolean;
}

const MOST_KEYS_SHOWN = 20;

function memcmp(text: string, earlier: Memcmp = []): Memcmp {
  const [, offset, bytes] = /^(\d{1,15}):(.+)$/.exec(text) ?? [];
  if (!bytes)
    throw new InvalidArgumentError('Expected OFFSET:BYTES, with the bytes in base58 or as 0x and hex digits.');
  return [...earlier, { offset: Number(offset), bytes }];
}

async function exportTo(out: ExportOptions['out'], input: string[], flags: Flags): Promise<AccountsReport> {
  const { exportAccounts } = await import('../../operations/accounts/export.js');
  const { format, force, parts, partSize, pubkeysFrom, size, allVersions, verify } = flags;
  const options = { out, format, force, parts, partSize, pubkeysFrom, size, allVersions, verify };
  const renamed = { owners: flags.owner, pubkeys: flags.pubkey, memcmp: flags.memcmp, noData: !flags.data };
  // Rows and a progress bar on one terminal would overwrite each other.
  const showProgress = typeof out === 'string' || !process.stdout.isTTY;
  const report = await run(
    flags,
    (common) => exportAccounts(input, { ...common, ...options, ...renamed }),
    showProgress,
  );
  for (const warning of report.warnings) warn(warning);
  for (const pubkey of report.notFound.slice(0, MOST_KEYS_SHOWN)) warn(`not found: ${pubkey}`);
  const more = report.notFound.length - MOST_KEYS_SHOWN;
  if (more > 0) warn(`${formatCount(more)} more were not found; --json lists them all`);
  return report;
}

function printDocument(input: string[], flags: Flags): Promise<void> {
  const document = new StreamedDocument();
  document.list('accounts');
  const addRows = (lines: Uint8Array) =>
    document.add(
      bufferOf(lines)
        .toString('latin1', 0, lines.length - 1)
        .replaceAll('\n', ',\n'),
    );
  return document.end(exportTo(addRows, input, flags));
}

async function act(input: string[], flags: Flags): Promise<void> {
  const { out, json, format } = flags;
  if (out !== undefined && out !== '-') {
    const report = await exportTo(out, input, flags);
    return printResult(report, json, ({ count }) => [`wrote ${formatCount(count)} accounts to ${out}`]);
  }
  if (json && format !== 'ndjson') throw new SnapcodecError('USAGE', `with --json, --format ${format} needs --out`);
  if (process.stdout.isTTY && (format === 'parquet' || format === 'msgpack')) {
    throw new SnapcodecError('USAGE', `${format} is binary: give --out, or redirect the output`);
  }
  if (json) await printDocument(input, flags);
  else await exportTo((bytes) => printStream([bytes]), input, flags);
}

export function addAccountsCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('accounts'))
    .description('list or export the live accounts')
    .addOption(new Option('--format <format>', 'how to write them').choices(FORMATS).default('ndjson'))
    .option('--out <path>', 'a file or directory to write, whole or not at all (default: stdout)')
    .option('--force', 'replace the file --out if it exists')
    .option('--parts', 'for parquet: write a directory of parts')
    .option('--part-size <bytes>', 'about how large a part is (default: 256 MiB)', wholeNumber(1))
    .option('--owner <pubkey>', 'only accounts of this owner (repeatable)', repeated)
    .option('--pubkey <pubkey>', 'only this account (repeatable)', repeated)
    .option('--pubkeys-from <file>', 'only the accounts in this text, CSV or JSON file')
    .option('--size <bytes>', 'only accounts with this much data', wholeNumber(0))
    .option('--memcmp <offset:bytes>', 'only accounts with these bytes, base58 or 0x, there (repeatable)', memcmp)
    .option('--no-data', "leave out the accounts' data")
    .option('--all-versions', 'list superseded and deleted records too, and mark the winners')
    .option('--verify', 'check every hash before writing anything');
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec accounts ledger/ --pubkey SysvarC1ock11111111111111111111111111111111',
        'snapcodec accounts ledger/ --owner TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA --size 165 --memcmp 0:MINT',
        'snapcodec accounts snapshot.tar.zst --verify --no-data --format csv --out accounts.csv',
        'snapcodec accounts snapshot.tar.zst --format parquet --parts --out accounts/',
      ),
    )
    .action((full: string, incremental: string | undefined, flags: Flags) =>
      act(snapshotArguments(full, incremental), flags),
    );
}

import { type Command, InvalidArgumentError } from 'commander';
import type { Compression } from '../../archive/names.js';
import type { MigrateOptions, MigrateReport } from '../../operations/migrate/schema.js';
import { addEditFlags, type EditFlags, editOptionsOf, renderChanges } from '../edit-flags.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  outputPath,
  run,
  snapshotArguments,
  userPath,
  wholeNumber,
} from '../flags.js';
import { examples, formatCount, printResult, table } from '../output.js';

type Flags = CommonFlags & EditFlags & Omit<MigrateOptions, 'add'>;

/** File extensions are taken too. */
const COMPRESSION_NAMES: Record<string, Compression> = {
  zstd: 'zstd',
  zst: 'zstd',
  lz4: 'lz4',
  bzip2: 'bzip2',
  bz2: 'bzip2',
  gzip: 'gzip',
  gz: 'gzip',
  none: 'none',
  tar: 'none',
};

function compression(text: string): Compression {
  if (Object.hasOwn(COMPRESSION_NAMES, text)) return COMPRESSION_NAMES[text];
  throw new InvalidArgumentError('Expected zstd, lz4, bzip2, gzip or none.');
}

const GRADES = {
  A: 'the same bank hash and the same accounts',
  B: 'the same bank hash; some accounts differ',
  C: 'the same accounts under a new bank hash',
  D: 'a new bank hash; some accounts differ',
};

function render(report: MigrateReport): string[] {
  return [
    ...table([
      ...report.files.map((file) => ['wrote', file]),
      ...(report.planned ?? []).map((name) => ['would write', name]),
      ['version', report.version + (report.for ? `, for ${report.for.release}` : '')],
      ['grade', `${report.grade}: ${GRADES[report.grade]}`],
      ['bank hash', report.bankHash],
      ['accounts', formatCount(report.liveAccounts) + (report.mismatches ? ', NOT VERIFIED (--allow-mismatch)' : '')],
    ]),
    ...renderChanges(report.changes, report.warnings),
  ];
}

export function addMigrateCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('migrate'))
    .description('verify a snapshot, then write a copy in another version, for another release, merged or edited')
    .option('--out <dir>', 'the directory to write to; created if it is missing', outputPath)
    .option('--to <version>', 'write this version, such as 1.2.0 or hot-v1, and keep every hash')
    .option('--for <release>', 'change whatever this release (such as 1.18, or firedancer) needs to load the result')
    .option('--rehash', 'allow a new bank hash, and changes to accounts')
    .option(
      '--allow-mismatch',
      "accept accounts that do not give the manifest's hashes, as in a minimized snapshot (needs --rehash)",
    )
    .option('--convert-votes', 'rewrite vote accounts so that the release also keeps running (needs --rehash)')
    .option('--genesis <file>', "the ledger's genesis file (default: the one beside the archive)", userPath)
    .option('--new-genesis', 'also write a genesis file made from the bank, if the original is lost')
    .option('--compact', 'drop superseded records and tombstones, and pack small storages')
    .option('--keep-incremental', 'write a full and an incremental archive, instead of one merged archive')
    .option('--compression <name>', 'zstd (default), lz4, bzip2, gzip or none', compression)
    .option('--level <n>', 'the level of compression', wholeNumber(1))
    .option('--no-checksum', 'leave the checksum out of hot files')
    .option('--dry-run', 'show what would change, and write nothing')
    .option('--force', 'replace files of the same name');
  addCommonFlags(addEditFlags(command))
    .addHelpText(
      'after',
      examples(
        'snapcodec migrate old.tar.bz2 --for 4.4 --rehash --out new/',
        'snapcodec migrate FULL INCREMENTAL --compact --out merged/',
        'snapcodec migrate FULL --to hot-v1 --out hot/',
        'snapcodec migrate FULL --owner PROGRAM --add wallet.json --rehash --out small/',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { migrate } = await import('../../operations/migrate/index.js');
      const { json, limit, owner, pubkey, mint, ...own } = flags;
      const report = await run(flags, (options) =>
        migrate(snapshotArguments(full, incremental), { ...own, ...editOptionsOf(flags), ...options }),
      );
      printResult(report, json, render);
    });
}

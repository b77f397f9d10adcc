import type { Command } from 'commander';
import type { ArchiveSummary, InspectReport } from '../../operations/inspect/schema.js';
import type { Inspected } from '../../operations/inspect/summary.js';
import type { RunOptions } from '../../runtime/context.js';
import {
  addCommonFlags,
  addSnapshotArguments,
  type CommonFlags,
  run,
  snapshotArguments,
  userPath,
  wholeNumber,
} from '../flags.js';
import { examples, formatBytes, formatCount, printJsonPieces, printResult, table, warn } from '../output.js';
import { renderStats } from './inspect-stats.js';

interface Flags extends CommonFlags {
  manifest?: boolean;
  stats?: boolean;
  top?: number;
  genesis?: string;
}

function renderArchive({
  file,
  kind,
  baseSlot,
  compression,
  size,
  manifestSize,
  storages,
  storageBytes,
}: ArchiveSummary): string[][] {
  const listed =
    storages === undefined
      ? 'no storage list'
      : `${formatCount(storages)} storages of ${formatBytes(storageBytes ?? 0)}`;
  const facts = [
    baseSlot !== undefined && `on slot ${baseSlot}`,
    compression === 'none' ? 'plain tar' : compression,
    size !== undefined && formatBytes(size),
    `manifest of ${formatBytes(manifestSize)}`,
    listed,
  ];
  return [
    [kind === 'unknown' ? 'archive' : kind, file],
    ['', facts.filter(Boolean).join(', ')],
  ];
}

function renderCluster({ cluster, genesisHash, shredVersion, hardForks }: InspectReport): string[][] {
  const basis = genesisHash ? 'its genesis hash' : 'its creation time';
  const forks = hardForks.map(({ slot, count }) => (count === '1' ? slot : `${slot} (${count} times)`));
  return [
    ['cluster', `${cluster === 'unknown' ? 'not mainnet, testnet or devnet' : cluster}, going by ${basis}`],
    ...(genesisHash
      ? [
          ['genesis hash', genesisHash],
          ['shred version', `${shredVersion}`],
        ]
      : []),
    ['hard forks', forks.join(', ') || 'none'],
  ];
}

function render(report: InspectReport): string[] {
  const unknown = report.unknownTailBytes > 0 ? `, then ${report.unknownTailBytes} unknown bytes` : '';
  const summary = table([
    ['version', report.version],
    ['likely release', report.likelyRelease],
    ...renderCluster(report),
    ['slot', `${report.slot} (epoch ${report.epoch}, block height ${report.blockHeight})`],
    ['bank hash', report.bankHash],
    ['snapshot hash', report.snapshotHash],
    ['hash scheme', report.hashScheme],
    ['capitalization', `${formatCount(BigInt(report.capitalization))} lamports`],
    [
      'stakes',
      `${formatCount(report.voteAccounts)} vote accounts, ${formatCount(report.stakeDelegations)} delegations`,
    ],
    ['manifest ends', `after ${report.tailFields.at(-1) ?? 'the accounts-db fields'}${unknown}`],
    ...report.archives.flatMap(renderArchive),
  ]);
  return report.stats ? [...summary, ...renderStats(report.stats)] : summary;
}

/** The library's entry point validates options with zod, which is slow to load, so a call without options goes around it. */
async function inspect(input: string[], flags: Flags, options: RunOptions): Promise<Inspected> {
  const { json, manifest, ...toValidate } = flags;
  if (Object.keys(toValidate).length > 0) {
    const { stats, top, genesis } = flags;
    const { inspectWithManifest } = await import('../../operations/inspect/index.js');
    return inspectWithManifest(input, { ...options, stats, top, genesis });
  }
  // Loading modules is most of this command's time, so they load side by side, with the likeliest decompressor.
  const [{ inspectHeads }, { withContext }] = await Promise.all([
    import('../../operations/inspect/summary.js'),
    import('../../runtime/context.js'),
    import('../../archive/compression/zstd/read.js'),
  ]);
  return withContext(options, (context) => inspectHeads(context, input));
}

export function addInspectCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('inspect'))
    .description('show the version, cluster, slot and hashes of a snapshot, without checking them')
    .option(
      '--genesis <file>',
      "the ledger's genesis file, for the shred version (default: the one beside the archive)",
      userPath,
    )
    .option('--manifest', 'print the whole manifest, as JSON')
    .option(
      '--stats',
      'also read the accounts: show the largest owners, the data sizes, and what migrate --compact would save',
    )
    .option('--top <n>', 'how many owners --stats lists (default: 10)', wholeNumber(1));
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec inspect snapshot.tar.bz2',
        'snapcodec inspect ledger/ --stats',
        'snapcodec inspect ledger/ --manifest | jq .manifest.bank.hash',
      ),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const input = snapshotArguments(full, incremental);
      const { report, manifest } = await run(flags, (options) => inspect(input, flags, options));
      for (const warning of [...report.warnings, ...(report.stats?.warnings ?? [])]) warn(warning);
      if (!flags.manifest) return printResult(report, flags.json, render);
      const { jsonPieces } = await import('../../binary/to-json.js');
      await printJsonPieces(jsonPieces({ ...report, manifest }));
    });
}

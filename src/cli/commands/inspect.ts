import type { Command } from 'commander';
import type { ArchiveSummary, InspectReport } from '../../operations/inspect/schema.js';
import { addCommonFlags, addSnapshotArguments, type CommonFlags, run, snapshotArguments } from '../flags.js';
import { examples, formatBytes, formatCount, printJsonPieces, printResult, table } from '../output.js';

interface Flags extends CommonFlags {
  manifest?: boolean;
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

function render(report: InspectReport): string[] {
  const unknown = report.unknownTailBytes > 0 ? `, then ${report.unknownTailBytes} unknown bytes` : '';
  return table([
    ['version', report.version],
    ['likely release', report.likelyRelease],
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
}

export function addInspectCommand(program: Command): void {
  const command = addSnapshotArguments(program.command('inspect'))
    .description('say what a snapshot is, reading no further than its manifest')
    .option('--manifest', 'print the whole manifest, as JSON');
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples('snapcodec inspect snapshot.tar.bz2', 'snapcodec inspect ledger/ --manifest | jq .manifest.bank.hash'),
    )
    .action(async (full: string, incremental: string | undefined, flags: Flags) => {
      const { openHeads, summarize } = await import('../../operations/inspect/summary.js');
      const { withContext } = await import('../../runtime/context.js');
      const input = snapshotArguments(full, incremental);
      const heads = await run(flags, (options) => withContext(options, (context) => openHeads(context, input)));
      const report = summarize(heads);
      if (!flags.manifest) return printResult(report, flags.json, render);
      const { jsonPieces } = await import('../../binary/plain.js');
      await printJsonPieces(jsonPieces({ ...report, manifest: heads[heads.length - 1].manifest }));
    });
}

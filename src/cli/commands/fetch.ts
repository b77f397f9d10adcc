import type { Command } from 'commander';
import type { DroppedSource, FetchOptions, FetchReport, FetchTrust } from '../../operations/fetch/schema.js';
import { addCommonFlags, type CommonFlags, outputPath, pastedKey, pastedKeys, run, wholeNumber } from '../flags.js';
import { examples, formatBytes, printResult, say, table } from '../output.js';

type Flags = CommonFlags & Omit<FetchOptions, 'knownValidators'> & { knownValidator?: string[] };

const DROPS_SHOWN = 10;

const ANCHORS: Record<FetchTrust['anchors'][number], string> = {
  'slot-hashes': 'the bank hash in the SlotHashes of --rpc',
  'known-validators': 'the file names that known validators serve',
  'expect-hash': 'the hash that you gave',
};

const COVERAGE: Record<FetchTrust['authenticated'], string> = {
  all: 'every account',
  incremental: 'ONLY the accounts in the incremental archive',
  slot: "ONLY the accounts written in the snapshot's slot",
  none: 'no account',
};

function renderTrust({ anchors, authenticated }: FetchTrust): string {
  if (anchors.length === 0) return 'NOTHING';
  return `${anchors.map((anchor) => ANCHORS[anchor]).join(', and ')}, which covers ${COVERAGE[authenticated]}`;
}

/** A dropped archive was reported when it happened, so only the dropped sources are listed here. */
function renderDropped({ dropped }: FetchReport): string[] {
  const lines = dropped.filter(({ file }) => !file).map(({ source, reason }) => `  ${source}: ${reason}`);
  const more = lines.length > DROPS_SHOWN ? [`  and ${lines.length - DROPS_SHOWN} more, which --json lists`] : [];
  return lines.length === 0 ? [] : ['', 'Not used:', ...lines.slice(0, DROPS_SHOWN), ...more];
}

function render(report: FetchReport): string[] {
  return [
    `OK: slot ${report.slot} is verified and in place`,
    ...report.warnings.map((warning) => `warning: ${warning}`),
    '',
    ...table([
      ...report.archives.map(({ path, size, source }, index) => [
        index === 0 ? 'full' : 'incremental',
        `${path} (${formatBytes(size)}, ${source ? `from ${source}` : 'already there'})`,
      ]),
      ...(report.genesis ? [['genesis', report.genesis]] : []),
      ['bank hash', report.bankHash],
      ['trusting', renderTrust(report.trust)],
    ]),
    ...renderDropped(report),
  ];
}

function sayDropped({ source, file, reason }: DroppedSource): void {
  if (file) say(`dropped ${file} at ${source}: ${reason}`);
}

export function addFetchCommand(program: Command): void {
  const command = program
    .command('fetch')
    .description('download the newest snapshot for a validator, verify it as it arrives, and put it in place')
    .argument('[source...]', 'the URL of a node or a mirror (default: the nodes that --rpc lists)')
    .requiredOption('--out <dir>', "the validator's snapshot directory", outputPath)
    .option('--incremental-out <dir>', 'the directory for the incremental archive (default: --out)', outputPath)
    .option('--genesis-out <dir>', 'the directory that has, or gets, the genesis file (default: --out)', outputPath)
    .option('--rpc <url>', 'an RPC node that you trust; it lists the peers and vouches for the bank hash')
    .option('--known-validator <key>', 'take only archives whose names this validator serves (repeatable)', pastedKeys)
    .option('--expect-hash <hash>', 'take only the snapshot with this hash in its name', pastedKey)
    .option('--expect-base-hash <hash>', 'take only the full archive with this hash in its name', pastedKey)
    .option('--expect-genesis-hash <hash>', 'use only sources on the cluster with this genesis hash', pastedKey)
    .option('--slot <slot>', 'take only a snapshot of this slot', wholeNumber(0))
    .option('--full-only', 'take no incremental archive')
    .option('--allow-unvouched', 'accept a snapshot that is too old for --rpc to vouch for, with a warning')
    .option('--allow-private', 'contact private addresses even if a public server names them')
    .option('--for <release>', 'warn if this release (such as 4.4, or firedancer) would not load the snapshot')
    .option('--max-peers <n>', 'how many of the nodes that --rpc lists to ask (default: 256)', wholeNumber(1))
    .option('--connections <n>', 'how many ranges to read at once from one host (default: 8)', wholeNumber(1))
    .option('--patience <seconds>', 'how long to wait for a peer that stops answering (default: 600)', wholeNumber(0));
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec fetch --rpc https://trusted.example --out /mnt/snapshots',
        'snapcodec fetch http://node-a:8899 https://mirror.example/mainnet-beta --out /mnt/snapshots',
      ),
    )
    .action(async (sources: string[], flags: Flags) => {
      const { fetchSnapshot } = await import('../../operations/fetch/index.js');
      const { json, limit, knownValidator, ...rest } = flags;
      const report = await run(flags, (options) =>
        fetchSnapshot(sources, { ...rest, ...options, knownValidators: knownValidator, onDrop: sayDropped }),
      );
      printResult(report, json, render);
    });
}

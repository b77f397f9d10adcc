import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { AccountChange, FieldChange } from '../../compare/changes.js';
import { SnapcodecError } from '../../errors.js';
import type { Comparison } from '../../operations/diff/index.js';
import type { DiffReport } from '../../operations/diff/schema.js';
import type { RunOptions } from '../../runtime/context.js';
import { addCommonFlags, type CommonFlags, run, wholeNumber } from '../flags.js';
import { examples, formatCount, printLines, warn } from '../output.js';
import { StreamedDocument } from '../streamed-document.js';

interface Flags extends CommonFlags {
  verify?: boolean;
  max: number;
}

const SIGNS = { added: '+', removed: '-', changed: '~' };
const LONGEST_VALUE = 44;
const RANGES_SHOWN = 4;

/** Splits `FULL,INCREMENTAL`. A path may have commas of its own, so the split that names real inputs is taken. */
function sideOf(text: string): string[] {
  if (existsSync(text)) return [text];
  const isInput = (path: string) => path === '-' || /^https?:\/\//i.test(path) || existsSync(path);
  const pairs = [...text.matchAll(/,/g)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
  const pair = pairs.find((paths) => paths.every(isInput));
  if (pair || pairs.length === 0 || isInput(text)) return pair ?? [text];
  if (pairs[0].includes('')) throw new SnapcodecError('USAGE', `a side is FULL or FULL,INCREMENTAL, not ${text}`);
  // Opening them says which is missing.
  return pairs.find((paths) => paths.some(isInput)) ?? pairs[0];
}

function renderField({ path, change, a, b }: FieldChange): string {
  const show = (value: unknown) => {
    const text = value === undefined ? '{...}' : `${value}`;
    return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE - 3)}...` : text;
  };
  if (change === 'changed') return `~ ${path}: ${show(a)} -> ${show(b)}`;
  return `${SIGNS[change]} ${path}${a === undefined && b === undefined ? '' : `: ${show(change === 'added' ? b : a)}`}`;
}

function renderAccount({ pubkey, change, fields = [], ranges = [], a, b }: AccountChange): string {
  const spans = ranges.slice(0, RANGES_SHOWN).map(({ start, end }) => `${start}..${end}`);
  const bytes = `data at ${spans.join(', ')}${ranges.length > RANGES_SHOWN ? ', ...' : ''}`;
  const changed = fields.map((field) => (field === 'data' ? bytes : `${field} ${a?.[field]} -> ${b?.[field]}`));
  const only = a ?? b;
  const lone = `${only?.lamports} lamports, ${only?.dataLength} bytes, owner ${only?.owner}`;
  return `${SIGNS[change]} ${pubkey}: ${change === 'changed' ? changed.join('; ') : lone}`;
}

function section(title: string, lines: string[], total: number): string[] {
  const more = total > lines.length ? [`and ${formatCount(total - lines.length)} more; --json lists them all`] : [];
  return total === 0 ? [] : [title, ...[...lines, ...more].map((line) => `  ${line}`), ''];
}

function render({ ok, counts, fieldChanges, accounts }: DiffReport): string[] {
  const { fields, added, removed, changed, unchanged } = counts;
  if (ok) return [`No differences in the manifest or in ${formatCount(unchanged)} accounts.`];
  const tallies = Object.entries({ added, removed, changed, unchanged }).map(
    ([name, n]) => `${formatCount(n)} ${name}`,
  );
  return [
    ...section('Manifest:', fieldChanges.map(renderField), fields),
    ...section('Accounts:', accounts.map(renderAccount), added + removed + changed),
    `Fields that differ: ${formatCount(fields)}. Accounts: ${tallies.join(', ')}.`,
  ];
}

/** Prints every difference as JSON, without holding any of the lists. */
async function printDocument(a: string[], b: string[], flags: Flags): Promise<void> {
  const { withComparison } = await import('../../operations/diff/index.js');
  const document = new StreamedDocument();
  async function printList<T>(name: string, list: AsyncIterable<T[]>, pick = (item: T): unknown => item) {
    document.list(name);
    for await (const items of list) await document.add(items.map((item) => JSON.stringify(pick(item))).join(',\n'));
  }
  const print = async ({ summary, fields, accounts }: Comparison) => {
    // The exit code is set first, because a reader that closes the pipe ends the command.
    if (!summary.ok) process.exitCode = 1;
    for (const warning of summary.warnings) warn(warning);
    await printList('fields', fields(), ({ path }) => path);
    await printList('fieldChanges', fields());
    await printList('accounts', accounts);
    return summary;
  };
  const compare = (options: RunOptions) => withComparison(a, b, { ...options, verify: flags.verify }, print);
  await document.end(run(flags, compare, !process.stdout.isTTY));
}

async function printSummary(a: string[], b: string[], flags: Flags): Promise<void> {
  const { diff } = await import('../../operations/diff/index.js');
  const report = await run(flags, (options) => diff(a, b, { ...options, verify: flags.verify, max: flags.max }));
  if (!report.ok) process.exitCode = 1;
  for (const warning of report.warnings) warn(warning);
  printLines(render(report));
}

export function addDiffCommand(program: Command): void {
  const command = program
    .command('diff')
    .description('list the manifest fields and accounts that differ between two snapshots')
    .argument('<a>', 'an archive, directory, store or URL; write FULL,INCREMENTAL for two archives')
    .argument('<b>', 'the snapshot to compare it with, given in the same way')
    .option('--verify', 'check every hash of both sides first')
    .option('--max <n>', 'how many fields and accounts to show; --json shows all of them', wholeNumber(0), 20);
  addCommonFlags(command)
    .addHelpText(
      'after',
      examples(
        'snapcodec diff node-1/ledger/ node-2/ledger/',
        'snapcodec diff full.tar.zst full.tar.zst,incremental.tar.zst --json > changes.json',
      ),
    )
    .action((a: string, b: string, flags: Flags) =>
      (flags.json ? printDocument : printSummary)(sideOf(a), sideOf(b), flags),
    );
}

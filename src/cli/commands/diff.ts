import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { AccountChange, FieldChange } from '../../compare/changes.js';
import { SnapcodecError } from '../../errors.js';
import type { Comparison } from '../../operations/diff/index.js';
import type { DiffReport } from '../../operations/diff/schema.js';
import type { Context } from '../../runtime/context.js';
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
const ITEMS_AT_ONCE = 256;

/** `FULL,INCREMENTAL`, where either path, or the whole, may have commas of its own. */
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

/** Returns how many fields differ. */
async function printFields(
  context: Context,
  document: StreamedDocument,
  comparison: Comparison,
  pick: (change: FieldChange) => unknown,
): Promise<number> {
  const items: string[] = [];
  let count = 0;
  for (const change of comparison.fields()) {
    items.push(JSON.stringify(pick(change)));
    if (++count % ITEMS_AT_ONCE > 0) continue;
    await document.add(items.splice(0).join(',\n'));
    await context.yieldToEventLoop();
  }
  await document.add(items.join(',\n'));
  return count;
}

/** Everything, with none of it held. */
async function printDocument(a: string[], b: string[], flags: Flags): Promise<void> {
  const { compare, outcomeOf } = await import('../../operations/diff/index.js');
  const { withContext } = await import('../../runtime/context.js');
  const document = new StreamedDocument();
  const print = async (context: Context) => {
    const comparison = await compare(context, a, b, flags.verify);
    // Settled first, since a reader that closes the pipe ends the command.
    const [firstField] = comparison.fields();
    if (firstField || !outcomeOf(comparison, 0).ok) process.exitCode = 1;
    document.list('fields');
    const fields = firstField ? await printFields(context, document, comparison, ({ path }) => path) : 0;
    document.list('fieldChanges');
    if (fields > 0) await printFields(context, document, comparison, (change) => change);
    document.list('accounts');
    for await (const changes of comparison.accounts) {
      await document.add(changes.map((change) => JSON.stringify(change)).join(',\n'));
    }
    const outcome = outcomeOf(comparison, fields);
    for (const warning of outcome.warnings) warn(warning);
    return outcome;
  };
  await document.end(run(flags, (options) => withContext(options, print), !process.stdout.isTTY));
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
    .description('say what differs between two snapshots: manifest fields, then accounts')
    .argument('<a>', 'an archive, directory, store or URL; with an incremental, FULL,INCREMENTAL')
    .argument('<b>', 'the same for the other side')
    .option('--verify', 'check every hash of both sides first')
    .option('--max <n>', 'how many fields and accounts the summary shows; --json has all', wholeNumber(0), 20);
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

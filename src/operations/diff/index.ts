import { requireIntact } from '../../checks/run-checks.js';
import type { AccountChange, AccountCounts, FieldChange } from '../../compare/changes.js';
import { Details } from '../../compare/details.js';
import { fieldChanges } from '../../compare/fields.js';
import { markDifferences } from '../../compare/fingerprints.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { type Survey, structureWarnings, survey } from '../../snapshot/dedupe/survey.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { type DiffOptions, type DiffReport, diffOptions } from './schema.js';

const DEFAULT_MAX = 1000;

/** Two snapshots that have been read to their ends. Going through it reads only scratch files and memory. */
export interface Comparison {
  counts: AccountCounts;
  warnings: string[];
  /** Computed anew on each call. */
  fields(): Iterable<FieldChange>;
  /** It can be gone through once. */
  accounts: AsyncIterable<AccountChange[]>;
}

function checkStreams(a: SnapshotInput, b: SnapshotInput): void {
  const isStream = (input: unknown) => input === '-' || typeof input !== 'string';
  if (inputsOf(a).some((input) => isStream(input) && inputsOf(b).includes(input))) {
    throw new SnapcodecError('USAGE', 'a stream can be only one side of a comparison');
  }
}

export async function compare(
  context: Context,
  a: SnapshotInput,
  b: SnapshotInput,
  verify = false,
): Promise<Comparison> {
  checkStreams(a, b);
  const snapshots = [await Snapshot.open(context, a), await Snapshot.open(context, b)];
  const surveys: Survey[] = [];
  for (const snapshot of snapshots)
    surveys.push(verify ? (await requireIntact(snapshot)).survey : await survey(snapshot));
  const { marks, counts, warnings } = await markDifferences(surveys);
  const details = new Details(context);
  for (const [side, ofSide] of marks.entries()) await details.fetch(ofSide, side);
  const structural = surveys.flatMap((surveyed, side) =>
    structureWarnings(surveyed, surveyed.snapshot).map((warning) => `${'AB'[side]}: ${warning}`),
  );
  return {
    counts,
    warnings: [...structural, ...warnings],
    fields: () => fieldChanges(snapshots[0].newest, snapshots[1].newest),
    accounts: details.changes(),
  };
}

/** What a report holds beside its lists. */
export function outcomeOf(
  { counts, warnings }: Comparison,
  fields: number,
): Pick<DiffReport, 'ok' | 'counts' | 'warnings'> {
  return { ok: fields + counts.added + counts.removed + counts.changed === 0, counts: { fields, ...counts }, warnings };
}

/** What differs between two snapshots, of any versions: manifest fields, then live accounts. */
export async function diff(a: SnapshotInput, b: SnapshotInput, options: DiffOptions = {}): Promise<DiffReport> {
  const { verify, max = DEFAULT_MAX, onField, onAccount, ...run } = parseOptions(diffOptions, options);
  return withContext(run, async (context) => {
    const comparison = await compare(context, a, b, verify);
    const listed: Pick<DiffReport, 'fieldChanges' | 'accounts'> = { fieldChanges: [], accounts: [] };
    let fields = 0;
    for (const change of comparison.fields()) {
      if (fields++ < max) listed.fieldChanges.push(change);
      if (onField) await onField(change);
      if (fields % 4096 === 0) await context.yieldToEventLoop();
    }
    for await (const changes of comparison.accounts) {
      listed.accounts.push(...changes.slice(0, max - listed.accounts.length));
      if (onAccount) for (const change of changes) await onAccount(change);
      else if (listed.accounts.length === max) break;
    }
    return { ...outcomeOf(comparison, fields), fields: listed.fieldChanges.map(({ path }) => path), ...listed };
  });
}

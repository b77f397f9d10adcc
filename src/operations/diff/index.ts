import { requireIntact } from '../../checks/run-checks.js';
import type { AccountChange, FieldChange } from '../../compare/changes.js';
import { Details } from '../../compare/details.js';
import { fieldChanges } from '../../compare/fields.js';
import { tagDifferences } from '../../compare/fingerprints.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { type Survey, survey } from '../../snapshot/dedupe/survey.js';
import { inputsOf, type SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { structureWarnings } from '../../snapshot/warnings.js';
import { type DiffOptions, type DiffReport, diffOptions } from './schema.js';

const DEFAULT_MAX = 1000;
const FIELDS_PER_YIELD = 4096;

/** The part of a report that does not list anything. */
export type DiffSummary = Pick<DiffReport, 'ok' | 'counts' | 'warnings'>;

/** The result of comparing two snapshots. Going through its lists reads only scratch files and memory. */
export interface Comparison {
  summary: DiffSummary;
  /** The manifests are compared again on each call, so that no list of a million fields is held. */
  fields(): AsyncIterable<FieldChange[]>;
  /** This list can be gone through only once. */
  accounts: AsyncIterable<AccountChange[]>;
}

function checkStreams(a: SnapshotInput, b: SnapshotInput): void {
  const isStream = (input: unknown) => input === '-' || typeof input !== 'string';
  const [ofA, ofB] = [inputsOf(a), inputsOf(b)];
  if (ofA.some((input) => isStream(input) && ofB.includes(input))) {
    throw new SnapcodecError('USAGE', 'a stream can be only one side of a comparison');
  }
}

async function* fieldsOf([a, b]: Snapshot[]): AsyncGenerator<FieldChange[]> {
  const changes: FieldChange[] = [];
  for (const change of fieldChanges(a.newest, b.newest)) {
    if (changes.push(change) < FIELDS_PER_YIELD) continue;
    yield changes.splice(0);
    await a.context.yieldToEventLoop();
  }
  yield changes;
}

async function compare(context: Context, a: SnapshotInput, b: SnapshotInput, verify = false): Promise<Comparison> {
  const snapshots = [await Snapshot.open(context, a), await Snapshot.open(context, b)];
  const surveys: Survey[] = [];
  for (const snapshot of snapshots)
    surveys.push(verify ? (await requireIntact(snapshot)).survey : await survey(snapshot));
  const { tags, counts, warnings } = await tagDifferences(surveys);
  const details = new Details(context);
  for (const [side, ofSide] of tags.entries()) await details.fetch(ofSide, side);
  const structural = surveys.flatMap((surveyed, side) =>
    structureWarnings(surveyed, surveyed.snapshot).map((warning) => `${'AB'[side]}: ${warning}`),
  );
  let fields = 0;
  for await (const changes of fieldsOf(snapshots)) fields += changes.length;
  const ok = fields + counts.added + counts.removed + counts.changed === 0;
  return {
    summary: {
      ok,
      counts: { fields, ...counts },
      warnings: [...context.warnings, ...structural, ...warnings],
    },
    async *fields() {
      if (fields > 0) yield* fieldsOf(snapshots);
    },
    accounts: details.changes(),
  };
}

/** Compares two snapshots, and keeps the scratch files until `use` has gone through the result. */
export async function withComparison<T>(
  a: SnapshotInput,
  b: SnapshotInput,
  options: DiffOptions,
  use: (comparison: Comparison, context: Context) => Promise<T>,
): Promise<T> {
  // This comes before the first await, because it also starts listening for the errors of a stream.
  checkStreams(a, b);
  const { verify, ...run } = parseOptions(diffOptions, options);
  return withContext(run, async (context) => use(await compare(context, a, b, verify), context));
}

/**
 * Finds what differs between two snapshots of any versions: first the manifest's fields, then the live accounts.
 *
 * @example
 * const { ok, counts } = await diff('full.tar.zst', ['full.tar.zst', 'incremental.tar.zst'], {
 *   onAccount: ({ pubkey, change }) => console.log(change, pubkey),
 * });
 */
export function diff(a: SnapshotInput, b: SnapshotInput, options: DiffOptions = {}): Promise<DiffReport> {
  return withComparison(a, b, options, async ({ summary, fields, accounts }, context) => {
    const { max = DEFAULT_MAX } = options;
    const onField = options.onField && context.callback(options.onField);
    const onAccount = options.onAccount && context.callback(options.onAccount);
    const listed = await firstOf(fields(), max, onField);
    return {
      ...summary,
      fields: listed.map(({ path }) => path),
      fieldChanges: listed,
      accounts: await firstOf(accounts, max, onAccount),
    };
  });
}

/** Returns the first `max` changes. It reads on past them only if there is a callback to call. */
async function firstOf<T>(changes: AsyncIterable<T[]>, max: number, onChange?: (change: T) => unknown): Promise<T[]> {
  const listed: T[] = [];
  for await (const some of changes) {
    listed.push(...some.slice(0, max - listed.length));
    if (onChange) for (const change of some) await onChange(change);
    else if (listed.length === max) break;
  }
  return listed;
}

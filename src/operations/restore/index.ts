import { join } from 'node:path';
import { toBase58 } from '../../binary/base58.js';
import { warningsOf } from '../../checks/coverage.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, checkOutputDirectory, publishDirectory } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { guardInputs, openArchives, type SnapshotInput } from '../../snapshot/open/input.js';
import { readWholeMetadata } from '../../snapshot/open/metadata.js';
import { baseSlotOf, type Part, pairUp, Snapshot } from '../../snapshot/open/snapshot.js';
import { checkLayer, LayerArchive, openLayers } from '../../store/layer-archive.js';
import { type Layers, removeOlderLayers } from '../../store/layers.js';
import { incrementalLayer, isStore } from '../../store/names.js';
import { type Written, writeIncremental, writeStore } from '../../store-writer/write-store.js';
import { type RestoreOptions, type RestoreReport, restoreOptions } from './schema.js';

type RestoreResult = Pick<RestoreReport, 'action' | 'warnings'>;

/** Publishes what `write` puts into a directory, and adds the snapshot's warnings to `warnings`. */
function publish(directory: string, warnings: string[], write: (stage: string) => Promise<Written>): Promise<unknown> {
  return publishDirectory(directory, async (stage) => {
    const { checked, names } = await write(stage);
    warnings.push(...warningsOf(checked));
    return names;
  });
}

async function create(context: Context, input: SnapshotInput, options: RestoreOptions): Promise<RestoreResult> {
  await checkEmptyDirectory(options.out, await guardInputs(input));
  const snapshot = await Snapshot.open(context, input);
  const warnings: string[] = [];
  await publish(options.out, warnings, (stage) => writeStore(snapshot, stage, options));
  return { action: 'created', warnings };
}

/** The store already has the base, so only the incremental of a pair is needed. */
async function openIncremental(context: Context, input: SnapshotInput, store: string): Promise<Part> {
  const parts: Part[] = [];
  context.phase = 'opening';
  for (const archive of await openArchives(context, input)) {
    parts.push({ archive, ...(await readWholeMetadata(context, archive)) });
  }
  const newest = parts.length === 1 ? parts[0] : pairUp(parts)[1];
  // From 3.0 a renamed archive may be either kind. If it is a full one, its storages will show that.
  if (baseSlotOf(newest) !== undefined || !newest.archive.name) return newest;
  const reason =
    'the output is already a store, which only an incremental can update; delete it or choose another --out';
  throw new SnapcodecError('OUTPUT_EXISTS', reason, { file: store });
}

/** Tells whether the store already has this incremental. Throws if the store is newer, or on another fork. */
function isReached({ newest }: Layers, { manifest: { bank }, archive }: Part): boolean {
  if (bank.slot > newest.slot) return false;
  if (bank.slot === newest.slot && toBase58(bank.hash) === newest.metadata.bankHash) return true;
  const reason =
    bank.slot === newest.slot
      ? `the store holds another bank of slot ${bank.slot}`
      : `the store is at slot ${newest.slot}, and cannot go back to slot ${bank.slot}`;
  throw new SnapcodecError('WRONG_BASE', reason, { file: archive.label });
}

async function advance(context: Context, input: SnapshotInput, options: RestoreOptions): Promise<RestoreResult> {
  const { out } = options;
  checkOutputDirectory(out, await guardInputs(input));
  const layers = openLayers(context, out);
  if (options.tokenIndexes && !layers.hasTokenIndexes) {
    const reason =
      'token indexes cannot be added in place; restore this store into a new directory with --token-indexes';
    throw new SnapcodecError('USAGE', reason, { file: out });
  }
  const incremental = await openIncremental(context, input, out);
  if (isReached(layers, incremental)) {
    // People run restore again to repair a store, so a damaged one must not be reported as up to date.
    context.phase = 'checking the store';
    for (const layer of layers.all) await checkLayer(context, layer);
    return { action: 'unchanged', warnings: layers.warnings };
  }
  const archive = new LayerArchive(context, layers.base);
  const base = { archive, ...(await readWholeMetadata(context, archive)) };
  const pair = new Snapshot(context, pairUp([base, incremental]));
  const warnings: string[] = [];
  const directory = join(out, incrementalLayer(incremental.manifest.bank.slot));
  try {
    await publish(directory, warnings, (stage) => writeIncremental(pair, stage, options, layers));
  } catch (error) {
    const lostRace = error instanceof SnapcodecError && error.code === 'OUTPUT_EXISTS';
    if (!lostRace || !isReached(openLayers(context, out), incremental)) throw error;
  }
  layers.close();
  removeOlderLayers(out);
  return { action: 'advanced', warnings };
}

/**
 * Verifies a snapshot and writes it as an indexed store, whole or not at all. If `out` is already a store, the input's
 * incremental updates it. The report describes the store afterwards, which a concurrent run may have taken further.
 *
 * @example
 * const { slot, liveAccounts } = await restore('ledger/', { out: 'store', tokenIndexes: true });
 */
export async function restore(input: SnapshotInput, options: RestoreOptions): Promise<RestoreReport> {
  const settings = parseOptions(restoreOptions, options);
  const { out } = settings;
  return withContext(settings, async (context) => {
    const { action, warnings } = await (isStore(out) ? advance : create)(context, input, settings);
    const layers = openLayers(context, out);
    const { mismatches } = layers;
    const { slot, bankHash, liveAccounts } = layers.newest.metadata;
    return {
      ok: true,
      action,
      out,
      slot,
      baseSlot: layers.base.metadata.slot,
      bankHash,
      verified: mismatches.length === 0,
      ...(mismatches.length > 0 && { mismatches }),
      liveAccounts,
      tokenIndexes: layers.hasTokenIndexes,
      warnings,
    };
  });
}

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { toBase58 } from '../../binary/base58.js';
import { warningsOf } from '../../checks/coverage.js';
import { requireIntact } from '../../checks/run-checks.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, publishDirectory, writeSynced } from '../../runtime/output.js';
import { parseOptions } from '../../schema/options.js';
import { openArchives, type SnapshotInput } from '../../snapshot/open/input.js';
import { readWholeMetadata } from '../../snapshot/open/metadata.js';
import { baseSlotOf, type Part, pairUp, Snapshot } from '../../snapshot/open/snapshot.js';
import { LayerArchive, openLayers } from '../../store/layer-archive.js';
import { type Layers, removeOlderLayers } from '../../store/layers.js';
import { encodeMarker } from '../../store/metadata.js';
import { BASE_LAYER, incrementalLayer, isStore, MARKER_FILE } from '../../store/names.js';
import { type RestoreOptions, type RestoreReport, restoreOptions } from './schema.js';
import { writeLayers } from './write-layer.js';

type RestoreResult = Pick<RestoreReport, 'action' | 'warnings'>;

async function create(context: Context, input: SnapshotInput, out: string): Promise<RestoreResult> {
  await checkEmptyDirectory(out);
  const checked = await requireIntact(await Snapshot.open(context, input));
  const names = checked.snapshot.parts.map(({ manifest }, part) =>
    part === 0 ? BASE_LAYER : incrementalLayer(manifest.bank.slot),
  );
  await publishDirectory(out, async (stage) => {
    const plans = checked.totals.states.map(({ tally }, part) => ({
      part,
      directory: join(stage, names[part]),
      liveAccounts: tally.accounts,
    }));
    await writeLayers(checked.survey, plans);
    await writeSynced(join(stage, MARKER_FILE), encodeMarker());
    context.throwIfAborted();
    return [...names, MARKER_FILE];
  });
  return { action: 'created', warnings: warningsOf(checked) };
}

/** Of a pair only the incremental is needed: the store has the base. */
async function openIncremental(context: Context, input: SnapshotInput, store: string): Promise<Part> {
  const parts: Part[] = [];
  context.phase = 'opening';
  for (const archive of await openArchives(context, input)) {
    parts.push({ archive, ...(await readWholeMetadata(context, archive)) });
  }
  const newest = parts.length === 1 ? parts[0] : pairUp(parts)[1];
  // From 3.0 a renamed archive may be either kind. If it is a full one, its storages will show that.
  if (baseSlotOf(newest) !== undefined || !newest.archive.name) return newest;
  const reason = 'the output is a store already: only an incremental archive brings it forward';
  throw new SnapcodecError('OUTPUT_EXISTS', reason, { file: store });
}

/** Whether the store is at this incremental already. Throws if it is further, or on another fork. */
function isReached({ newest }: Layers, { manifest: { bank }, archive }: Part): boolean {
  if (bank.slot > newest.slot) return false;
  if (bank.slot === newest.slot && toBase58(bank.hash) === newest.metadata.bankHash) return true;
  const reason =
    bank.slot === newest.slot
      ? `the store holds another bank of slot ${bank.slot}`
      : `the store is at slot ${newest.slot}, and cannot go back to slot ${bank.slot}`;
  throw new SnapcodecError('WRONG_BASE', reason, { file: archive.label });
}

async function advance(context: Context, input: SnapshotInput, store: string): Promise<RestoreResult> {
  const layers = openLayers(context, store);
  const incremental = await openIncremental(context, input, store);
  if (isReached(layers, incremental)) return { action: 'unchanged', warnings: [] };
  const archive = new LayerArchive(context, layers.base);
  const base = { archive, ...(await readWholeMetadata(context, archive)) };
  const checked = await requireIntact(new Snapshot(context, pairUp([base, incremental])));
  try {
    await publishDirectory(join(store, incrementalLayer(incremental.manifest.bank.slot)), async (directory) => {
      const plan = { part: 1, directory, liveAccounts: checked.state.tally.accounts };
      await writeLayers(checked.survey, [plan], layers.base.metadata.id);
      context.throwIfAborted();
      return readdirSync(directory);
    });
  } catch (error) {
    const lostRace = error instanceof SnapcodecError && error.code === 'OUTPUT_EXISTS';
    if (!lostRace || !isReached(openLayers(context, store), incremental)) throw error;
  }
  layers.close();
  removeOlderLayers(store);
  return { action: 'advanced', warnings: warningsOf(checked) };
}

/**
 * Verifies a snapshot and writes it as a store, whole or not at all. If `out` is a store already, the input's incremental
 * brings it forward. The report is of the store as it then is, which another run may have taken further.
 */
export async function restore(input: SnapshotInput, options: RestoreOptions): Promise<RestoreReport> {
  const { out, ...run } = parseOptions(restoreOptions, options);
  return withContext(run, async (context) => {
    const { action, warnings } = await (isStore(out) ? advance : create)(context, input, out);
    const { base, newest } = openLayers(context, out);
    const { slot, bankHash, liveAccounts } = newest.metadata;
    return { ok: true, action, out, slot, baseSlot: base.metadata.slot, bankHash, liveAccounts, warnings };
  });
}

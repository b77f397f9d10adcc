import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { toBase58 } from '../../binary/base58.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, withContext } from '../../runtime/context.js';
import { checkEmptyDirectory, publishDirectory, writeSynced } from '../../runtime/output.js';
import { readWholeHead } from '../../state/head.js';
import { openArchives, type SnapshotInput } from '../../state/input.js';
import { baseSlotOf, type Part, pairUp, Snapshot } from '../../state/snapshot.js';
import { LayerArchive, openLayers } from '../../state/store/layer-archive.js';
import { type Layers, removeOlderLayers } from '../../state/store/layers.js';
import { encodeMarker } from '../../state/store/metadata.js';
import { BASE_LAYER, incrementalLayer, isStore, MARKER_FILE } from '../../state/store/names.js';
import { writeLayers } from '../../state/store/write-layer.js';
import { parseOptions } from '../options.js';
import { warningsOf } from '../verify/coverage.js';
import { requireIntact } from '../verify/evidence.js';
import { type RestoreOptions, type RestoreReport, restoreOptions } from './schema.js';

type Outcome = Pick<RestoreReport, 'action' | 'warnings'>;

async function create(context: Context, input: SnapshotInput, out: string): Promise<Outcome> {
  await checkEmptyDirectory(out);
  const evidence = await requireIntact(await Snapshot.open(context, input));
  const names = evidence.snapshot.parts.map(({ manifest }, part) =>
    part === 0 ? BASE_LAYER : incrementalLayer(manifest.bank.slot),
  );
  await publishDirectory(out, async (stage) => {
    const plans = evidence.digest.states.map(({ tally }, part) => ({
      part,
      directory: join(stage, names[part]),
      liveAccounts: tally.accounts,
    }));
    await writeLayers(evidence.survey, plans);
    await writeSynced(join(stage, MARKER_FILE), encodeMarker());
    context.throwIfAborted();
    return [...names, MARKER_FILE];
  });
  return { action: 'created', warnings: warningsOf(evidence) };
}

/** Of a pair only the incremental is needed: the store has the base. */
async function openIncremental(context: Context, input: SnapshotInput, store: string): Promise<Part> {
  const parts: Part[] = [];
  context.phase = 'opening';
  for (const archive of await openArchives(context, input)) {
    parts.push({ archive, ...(await readWholeHead(context, archive)) });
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

async function advance(context: Context, input: SnapshotInput, store: string): Promise<Outcome> {
  const layers = openLayers(context, store);
  const incremental = await openIncremental(context, input, store);
  if (isReached(layers, incremental)) return { action: 'unchanged', warnings: [] };
  const archive = new LayerArchive(context, layers.base);
  const base = { archive, ...(await readWholeHead(context, archive)) };
  const evidence = await requireIntact(new Snapshot(context, pairUp([base, incremental])));
  try {
    await publishDirectory(join(store, incrementalLayer(incremental.manifest.bank.slot)), async (directory) => {
      const plan = { part: 1, directory, liveAccounts: evidence.state.tally.accounts };
      await writeLayers(evidence.survey, [plan], layers.base.metadata.id);
      context.throwIfAborted();
      return readdirSync(directory);
    });
  } catch (error) {
    const lostRace = error instanceof SnapcodecError && error.code === 'OUTPUT_EXISTS';
    if (!lostRace || !isReached(openLayers(context, store), incremental)) throw error;
  }
  layers.close();
  removeOlderLayers(store);
  return { action: 'advanced', warnings: warningsOf(evidence) };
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

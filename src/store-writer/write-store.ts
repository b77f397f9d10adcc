import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describeMismatches } from '../checks/allow-mismatch.js';
import type { CheckedSnapshot } from '../checks/run-checks.js';
import { publishFile, writeSynced } from '../runtime/output.js';
import type { Layers } from '../store/layers.js';
import { encodeMarker, formatOf } from '../store/metadata.js';
import { BASE_LAYER, incrementalLayer, MARKER_FILE } from '../store/names.js';
import { writeLayers } from './write-layer.js';

/** Writes a whole store into an empty directory. Returns the names in it, with the marker last. */
export async function writeStore(
  checked: CheckedSnapshot,
  directory: string,
  tokenIndexes: boolean,
): Promise<string[]> {
  const names = checked.snapshot.parts.map(({ manifest }, part) =>
    part === 0 ? BASE_LAYER : incrementalLayer(manifest.bank.slot),
  );
  const plans = checked.totals.states.map(({ tally }, part) => ({
    part,
    directory: join(directory, names[part]),
    liveAccounts: tally.accounts,
  }));
  const layers = await writeLayers(checked.survey, plans, { tokenIndexes, ...describeMismatches(checked) });
  await writeSynced(join(directory, MARKER_FILE), encodeMarker(Math.max(...layers.map(formatOf))));
  checked.snapshot.context.throwIfAborted();
  return [...names, MARKER_FILE];
}

/** Writes a pair's incremental into an empty directory, as a layer for an open store. Returns the names in it. */
export async function writeIncremental(checked: CheckedSnapshot, directory: string, store: Layers): Promise<string[]> {
  const { id, tokenIndexes } = store.base.metadata;
  const plan = { part: 1, directory, liveAccounts: checked.state.tally.accounts };
  const settings = { baseId: id, tokenIndexes: Boolean(tokenIndexes), ...describeMismatches(checked) };
  const [layer] = await writeLayers(checked.survey, [plan], settings);
  checked.snapshot.context.throwIfAborted();
  // The marker must change before the layer appears, or an older program could read the layer without understanding it.
  if (formatOf(layer) > store.format) {
    await publishFile(join(store.directory, MARKER_FILE), encodeMarker(formatOf(layer)), { force: true });
  }
  return readdirSync(directory);
}

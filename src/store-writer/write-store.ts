// A store is written in the pass that verifies its snapshot, so a pipe or a download need not be kept on disk.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describeMismatches, type MismatchOptions } from '../checks/allow-mismatch.js';
import { type CheckedSnapshot, type Extras, requireIntact } from '../checks/run-checks.js';
import { publishFile, writeSynced } from '../runtime/output.js';
import type { Snapshot } from '../snapshot/open/snapshot.js';
import type { Layers } from '../store/layers.js';
import { encodeMarker, formatOf } from '../store/metadata.js';
import { BASE_LAYER, incrementalLayer, MARKER_FILE } from '../store/names.js';
import { LayerWriter } from './write-layer.js';

export interface Written {
  checked: CheckedSnapshot;
  /** The names in the directory, in the order in which they must appear to a reader. */
  names: string[];
}

export interface StoreOptions extends MismatchOptions {
  tokenIndexes?: boolean;
}

/** Reads a snapshot with `extras`, and throws unless it is fit to be stored. */
type Check = (snapshot: Snapshot, extras: Extras, options: MismatchOptions) => Promise<CheckedSnapshot>;

/** `writers` has one for each part that is to be written. Returns the store format that the layers need. */
async function writeLayers(
  writers: (LayerWriter | undefined)[],
  check: (extras: Extras) => Promise<CheckedSnapshot>,
  firstBaseId?: number,
): Promise<{ checked: CheckedSnapshot; format: number }> {
  try {
    const checked = await check({
      isLastUse: true,
      write: (job) => writers[job.batch.segments[0].part]?.add(job),
    });
    let [baseId, format] = [firstBaseId, 1];
    for (const writer of writers.filter((each) => each !== undefined)) {
      const layer = await writer.finish({ ...checked, mismatches: describeMismatches(checked).mismatches, baseId });
      [baseId, format] = [layer.id, Math.max(format, formatOf(layer))];
    }
    checked.snapshot.context.throwIfAborted();
    return { checked, format };
  } finally {
    for (const writer of writers) await writer?.close();
  }
}

/** Verifies a snapshot and writes it as a store into an empty directory. If this fails, the caller must remove that. */
export async function writeStore(
  snapshot: Snapshot,
  directory: string,
  options: StoreOptions,
  check: Check = requireIntact,
): Promise<Written> {
  const names = snapshot.parts.map(({ manifest }, part) =>
    part === 0 ? BASE_LAYER : incrementalLayer(manifest.bank.slot),
  );
  const writers = names.map(
    (name, part) => new LayerWriter(snapshot, part, join(directory, name), options.tokenIndexes ?? false),
  );
  const { checked, format } = await writeLayers(writers, (extras) => check(snapshot, extras, options));
  await writeSynced(join(directory, MARKER_FILE), encodeMarker(format));
  return { checked, names: [...names, MARKER_FILE] };
}

/** Does the same for the incremental of a pair, as a layer for the open store that holds its base. */
export async function writeIncremental(
  pair: Snapshot,
  directory: string,
  options: MismatchOptions,
  store: Layers,
): Promise<Written> {
  const { id, tokenIndexes } = store.base.metadata;
  const writers = [undefined, new LayerWriter(pair, 1, directory, Boolean(tokenIndexes))];
  const { checked, format } = await writeLayers(writers, (extras) => requireIntact(pair, extras, options), id);
  // The marker must change before the layer appears, or an older program could read the layer without understanding it.
  if (format > store.format)
    await publishFile(join(store.directory, MARKER_FILE), encodeMarker(format), { force: true });
  return { checked, names: readdirSync(directory) };
}

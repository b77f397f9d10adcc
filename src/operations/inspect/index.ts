import type { Manifest } from '../../codecs/wire/manifest.js';
import { type RunOptions, withContext } from '../../runtime/context.js';
import type { SnapshotInput } from '../../state/input.js';
import { parseOptions, runOptionsAlone } from '../options.js';
import { type InspectOptions, type InspectReport, inspectOptions } from './schema.js';
import { openHeads, summarize } from './summary.js';

/** Says what a snapshot is. Reads only as far as its version and manifest, and checks no hash. */
export async function inspect(input: SnapshotInput, options: InspectOptions = {}): Promise<InspectReport> {
  return withContext(parseOptions(inspectOptions, options), async (context) =>
    summarize(await openHeads(context, input)),
  );
}

/** The decoded manifest; of a pair, the incremental's. It reads as little as `inspect`. */
export async function readManifest(input: SnapshotInput, options: RunOptions = {}): Promise<Manifest> {
  const heads = await withContext(parseOptions(runOptionsAlone, options), (context) => openHeads(context, input));
  return heads[heads.length - 1].manifest;
}

import type { Manifest } from '../../codecs/manifest.js';
import { type RunOptions, withContext } from '../../runtime/context.js';
import { parseOptions, runOptionsAlone } from '../../schema/options.js';
import type { SnapshotInput } from '../../snapshot/open/input.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { type InspectOptions, type InspectReport, inspectOptions } from './schema.js';
import { gatherStats } from './stats.js';
import { type Inspected, inspectHeads, openHeads, summarize } from './summary.js';

/**
 * Says what a snapshot is, and checks no hash. Without `stats` it reads only as far as the version and the manifest.
 *
 * @example
 * const { cluster, slot, likelyRelease } = await inspect('snapshot.tar.zst');
 */
export async function inspect(input: SnapshotInput, options: InspectOptions = {}): Promise<InspectReport> {
  return (await inspectWithManifest(input, options)).report;
}

export async function inspectWithManifest(input: SnapshotInput, options: InspectOptions): Promise<Inspected> {
  const { stats, top, genesis, ...run } = parseOptions(inspectOptions, options);
  return withContext(run, async (context) => {
    if (!stats) return inspectHeads(context, input, genesis);
    const snapshot = await Snapshot.open(context, input);
    const report = { ...(await summarize(context, snapshot.parts, genesis)), stats: await gatherStats(snapshot, top) };
    return { report, manifest: snapshot.manifest };
  });
}

/**
 * Returns the decoded manifest, which for a pair is the incremental's. It reads as little as `inspect`, and checks no hash.
 *
 * @example
 * const { bank } = await readManifest('snapshot.tar.zst');
 * console.log(bank.slot, bank.stakes.voteAccounts.length);
 */
export async function readManifest(input: SnapshotInput, options: RunOptions = {}): Promise<Manifest> {
  const heads = await withContext(parseOptions(runOptionsAlone, options), (context) => openHeads(context, input));
  return heads[heads.length - 1].manifest;
}

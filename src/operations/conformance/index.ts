import { COMPRESSIONS, type Compression } from '../../archive/names.js';
import { labelOf } from '../../archive/open.js';
import { pass, skip } from '../../checks/check.js';
import { requireIntact } from '../../checks/run-checks.js';
import type { SnapshotCodec } from '../../codecs/codec.js';
import { listCodecs, requestedCodec } from '../../codecs/dispatcher.js';
import { SnapcodecError } from '../../errors.js';
import { type Context, type RunOptions, withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { Snapshot } from '../../snapshot/open/snapshot.js';
import { findSnapshots } from './find.js';
import { attempt, type Outcome } from './outcome.js';
import { reportOn } from './report.js';
import { type Original, roundTrip } from './round-trip.js';
import { sameAccountFiles, sameManifest, sameStatusCache } from './same-bytes.js';
import {
  type ConformanceCheck,
  type ConformanceOptions,
  type ConformanceReport,
  type ConformanceResult,
  conformanceOptions,
} from './schema.js';

type Checks = Record<string, (original: Original) => Outcome | Promise<Outcome>>;

function checksFor(codecs: SnapshotCodec[], compressions: readonly Compression[], options: RunOptions): Checks {
  const snapshotOf = (original: Original) => original[original.length - 1].snapshot;
  // The full archive of a pair is checked on its own too, so only the newest archive's bytes are compared here.
  const checks: Checks = {
    'bytes:manifest': (original) => sameManifest(snapshotOf(original).newest),
    'bytes:status-cache': (original) => sameStatusCache(snapshotOf(original).newest),
    'bytes:account-files': (original) => sameAccountFiles(snapshotOf(original).context, snapshotOf(original).newest),
  };
  for (const codec of codecs)
    checks[`version:${codec.version}`] = (original) => roundTrip(original, codec, { compression: 'zstd' }, options);
  for (const compression of compressions) {
    checks[`compression:${compression}`] = (original) =>
      roundTrip(original, snapshotOf(original).newest.codec, { compression, level: 1 }, options);
  }
  return checks;
}

async function verified(context: Context, files: string[]): Promise<Original> {
  const snapshot = await Snapshot.open(context, files);
  const whole = await requireIntact(snapshot);
  return snapshot.isPair ? [await requireIntact(snapshot.base()), whole] : [whole];
}

async function checkSnapshot(context: Context, files: string[], checks: Checks): Promise<ConformanceCheck[]> {
  let original: Original | undefined;
  const verdict = await attempt(context, async () => {
    original = await verified(context, files);
    return pass(`${original[original.length - 1].checks.filter(({ status }) => status === 'pass').length} checks`);
  });
  const results = [{ name: 'verify', ...verdict }];
  for (const [name, check] of Object.entries(checks)) {
    const outcome = await attempt(context, () => (original ? check(original) : skip('the snapshot does not verify')));
    results.push({ name, ...outcome });
  }
  return results;
}

async function* resultsFor(paths: string[], checks: Checks, options: RunOptions): AsyncGenerator<ConformanceResult> {
  for (const files of await findSnapshots(paths, options)) {
    const results = await withContext(options, (context) => checkSnapshot(context, files, checks));
    const labels = files.map(labelOf);
    yield { name: labels[labels.length - 1], files: labels, checks: results };
  }
}

/**
 * Verifies every snapshot under `paths`, checks that decoding and encoding it gives the same bytes, and takes it through
 * every registered version and every compression. A failure makes `ok` false; it is not thrown.
 * A path is an archive, a store, a folder that is searched for them, a URL, or `-` for standard input.
 * @example
 * const { ok, results } = await conformance('snapshots/', { compressions: ['zstd'], junit: 'report.xml' });
 */
export async function conformance(
  paths: string | readonly string[],
  options: ConformanceOptions = {},
): Promise<ConformanceReport> {
  const { versions, compressions = COMPRESSIONS, junit, onResult, ...run } = parseOptions(conformanceOptions, options);
  const roots = [paths].flat();
  if (roots.length === 0 || roots.some((path) => typeof path !== 'string'))
    throw new SnapcodecError('USAGE', 'name the paths of archives, or of folders that hold some');
  const checks = checksFor(versions?.map(requestedCodec) ?? listCodecs(), compressions, run);
  return withContext(run, (context) => reportOn(context, resultsFor(roots, checks, run), { junit, onResult }));
}

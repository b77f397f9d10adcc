import { join } from 'node:path';
import type { SnapshotCodec } from '../../codecs/codec.js';
import { listCodecs, registerCodec } from '../../codecs/dispatcher.js';
import { SnapcodecError } from '../../errors.js';
import { withContext } from '../../runtime/context.js';
import { parseOptions } from '../../schema/options.js';
import { conformance } from './index.js';
import { type AssertCodecOptions, assertCodecOptions, type ConformanceReport } from './schema.js';
import { DEFAULT_SEED, writeCases } from './suite/generate.js';
import { CODEC_SAMPLES } from './suite/valid.js';

function errorIn({ results }: ConformanceReport, version: string): SnapcodecError | undefined {
  const checks = results.flatMap(({ name: file, checks }) => checks.map((check) => ({ ...check, file })));
  const [first, ...others] = checks.filter(({ status }) => status === 'fail');
  if (first) {
    const more = others.length > 0 ? `; ${others.length} more checks failed` : '';
    return new SnapcodecError('VERIFICATION_FAILED', `${first.name} failed: ${first.detail}${more}`, first);
  }
  const trips = checks.filter(({ name }) => name === `version:${version}`);
  if (trips.some(({ status }) => status === 'pass')) return undefined;
  return new SnapcodecError('VERIFICATION_FAILED', `no snapshot could be tried: ${trips[0].detail}`);
}

/**
 * Takes built snapshots of every dialect through a codec, which is registered for that time if it is not yet. Throws at
 * a failure, and if the codec can hold none of them.
 */
export async function assertCodecConforms(
  codec: SnapshotCodec,
  options: AssertCodecOptions = {},
): Promise<ConformanceReport> {
  const { paths = [], ...run } = parseOptions(assertCodecOptions, options);
  return withContext(run, async (context) => {
    const unregister = listCodecs().includes(codec) ? undefined : registerCodec(codec);
    context.defer(() => unregister?.());
    const samples = join(context.scratch.directory, 'samples');
    await writeCases(context, samples, CODEC_SAMPLES, DEFAULT_SEED);
    const report = await conformance([samples, ...paths], { ...run, versions: [codec.version], compressions: [] });
    const error = errorIn(report, codec.version);
    if (error) throw error;
    return report;
  });
}

import { join } from 'node:path';
import type { SnapshotCodec } from '../../codecs/codec.js';
import { listCodecs, registerCodec } from '../../codecs/dispatcher.js';
import type { BasicAccountFile } from '../../codecs/storage/format.js';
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
    const more = others.length > 0 ? `; ${others.length} more of the checks failed` : '';
    return new SnapcodecError('VERIFICATION_FAILED', `${first.name} failed: ${first.detail}${more}`, first);
  }
  const trips = checks.filter(({ name }) => name === `version:${version}`);
  if (trips.some(({ status }) => status === 'pass')) return undefined;
  return new SnapcodecError('VERIFICATION_FAILED', `no snapshot could be tried: ${trips[0].detail}`);
}

/**
 * Writes generated snapshots of every dialect with a codec, reads them back and compares them. A codec that is not
 * registered yet is registered for the duration of the call.
 * @throws SnapcodecError with the code VERIFICATION_FAILED if anything differs, or if the codec can hold none of them.
 * @example
 * it('conforms', () => assertCodecConforms(myCodec, { paths: ['fixtures/'] })).timeout(60_000);
 */
export async function assertCodecConforms(
  codec: SnapshotCodec<BasicAccountFile>,
  options: AssertCodecOptions = {},
): Promise<ConformanceReport> {
  const { paths = [], ...run } = parseOptions(assertCodecOptions, options);
  return withContext(run, async (context) => {
    const unregister = listCodecs().some((known) => known === codec) ? undefined : registerCodec(codec);
    context.defer(() => unregister?.());
    const samples = join(context.scratch.directory, 'samples');
    await writeCases(context, samples, CODEC_SAMPLES, DEFAULT_SEED);
    const report = await conformance([samples, ...paths], { ...run, versions: [codec.version], compressions: [] });
    const error = errorIn(report, codec.version);
    if (error) throw error;
    return report;
  });
}

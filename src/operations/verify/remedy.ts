import type { ArchiveInput } from '../../archive/archive.js';
import { withoutSecrets } from '../../archive/sources/url.js';
import { shellWord } from '../../runtime/text.js';
import type { VerifyOptions } from './schema.js';

/** Returns the arguments with which another command reads the snapshot in the same way as this call of `verify`. */
export function sameInputArguments(
  inputs: readonly ArchiveInput[],
  { genesis, scratch, limits = {} }: Pick<VerifyOptions, 'genesis' | 'scratch' | 'limits'>,
): string[] {
  // A path that begins with a dash would be taken for a flag.
  const paths = inputs.map((input) => (typeof input === 'string' ? withoutSecrets(input).replace(/^-./, './$&') : '-'));
  return [
    ...paths,
    ...(genesis === undefined ? [] : ['--genesis', withoutSecrets(genesis)]),
    ...(scratch === undefined ? [] : ['--scratch', scratch]),
    ...Object.entries(limits).flatMap(([name, value]) =>
      Number.isFinite(value) ? ['--limit', `${name}=${value}`] : [],
    ),
  ].map(shellWord);
}

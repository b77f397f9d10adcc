import { SnapcodecError } from '../errors.js';
import { Registry } from '../registry.js';
import type { SnapshotCodec } from './codec.js';
import { hotV1 } from './hot-v1/index.js';
import type { BasicAccountFile } from './storage/format.js';
import { v1_0_0 } from './v1_0_0/index.js';
import { v1_1_0 } from './v1_1_0/index.js';
import { v1_2_0 } from './v1_2_0/index.js';

/** A longer `version` entry is refused without being read. */
export const LONGEST_VERSION = 64;

const registry = new Registry<SnapshotCodec>('snapshot version', 'UNKNOWN_VERSION');

/** Makes a version known to every operation. Returns a function that removes it again. */
export function registerCodec(codec: SnapshotCodec<BasicAccountFile>): () => void {
  if (!/^[\w.+-]+$/.test(codec.version) || codec.version.length > LONGEST_VERSION) {
    throw new SnapcodecError('USAGE', `a version is up to ${LONGEST_VERSION} letters, digits, dots and dashes`, {
      found: JSON.stringify(codec.version),
    });
  }
  // No operation calls the two methods that a BasicAccountFile lacks.
  return registry.register(codec as SnapshotCodec);
}

registerCodec(v1_0_0);
registerCodec(v1_1_0);
registerCodec(v1_2_0);
registerCodec(hotV1);

/** Returns the built-in codecs, and then those of `registerCodec` just as they were passed to it. */
export function listCodecs(): SnapshotCodec[] {
  return registry.all();
}

/**
 * Returns the codec of a version such as `1.2.0`, just as it was registered.
 * @throws SnapcodecError with the code UNKNOWN_VERSION if there is none.
 */
export function getCodec(version: string): SnapshotCodec {
  return registry.get(version);
}

function withoutDecoration(version: string): string {
  return version.trim().replace(/^v(?=\d)/, '');
}

/** Finds the version that a user named, who may write `1.2` or `v1.2.0` for `1.2.0`. */
export function requestedCodec(name: string): SnapshotCodec {
  const bare = withoutDecoration(name.toLowerCase());
  const known = listCodecs().map(({ version }) => version);
  return registry.get([name, bare, `${bare}.0`].find((version) => known.includes(version)) ?? name, 'USAGE');
}

/** Picks the codec for the text of a `version` entry. Like a validator, it allows white space and a leading `v`. */
export function dispatch(versionEntry: string): SnapshotCodec {
  return registry.get(withoutDecoration(versionEntry));
}

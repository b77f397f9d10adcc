import { SnapcodecError } from '../errors.js';
import { Registry } from '../registry.js';
import type { SnapshotCodec } from './codec.js';
import { hotV1 } from './hot-v1/index.js';
import { v1_1_0 } from './v1_1_0/index.js';
import { v1_2_0 } from './v1_2_0/index.js';

/** A `version` entry any longer is not one. */
export const LONGEST_VERSION = 64;

const registry = new Registry<SnapshotCodec>('snapshot version', 'UNKNOWN_VERSION');

/** Makes a version known to every operation. Returns a function that takes it out again. */
export function registerCodec(codec: SnapshotCodec): () => void {
  if (!/^[\w.+-]+$/.test(codec.version) || codec.version.length > LONGEST_VERSION) {
    throw new SnapcodecError('USAGE', `a version is up to ${LONGEST_VERSION} letters, digits, dots and dashes`, {
      found: JSON.stringify(codec.version),
    });
  }
  return registry.register(codec);
}

registerCodec(v1_1_0);
registerCodec(v1_2_0);
registerCodec(hotV1);

export function listCodecs(): SnapshotCodec[] {
  return registry.all();
}

export function getCodec(version: string): SnapshotCodec {
  return registry.get(version);
}

/** For a version that the user named. */
export function requestedCodec(version: string): SnapshotCodec {
  return registry.get(version, 'USAGE');
}

/** Picks the codec for the text of a `version` entry. Like a validator, it allows white space and a leading `v`. */
export function dispatch(versionEntry: string): SnapshotCodec {
  return registry.get(versionEntry.trim().replace(/^v(?=\d)/, ''));
}

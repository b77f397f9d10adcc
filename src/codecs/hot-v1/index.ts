import type { SnapshotCodec } from '../codec.js';
import { type AccountFileFormat, sourceOf } from '../storage/format.js';
import { v1_2_0 } from '../v1_2_0/index.js';
import { HotFile } from './reader.js';
import { HotWriter } from './writer.js';

/** The hot tier of Agave's TieredStorage. It reads revisions A and B, and writes A only to keep stored hashes. */
export const hot: AccountFileFormat = {
  name: 'hot',
  keepsWriteVersions: false,
  keepsStoredHashes: false,
  open: (bytes) => new HotFile(sourceOf(bytes)),
  createWriter: (sink, options) => new HotWriter(sink, options),
};

/** This version is snapcodec's own. No validator loads hot files, and the unknown name makes each refuse them cleanly. */
export const hotV1: SnapshotCodec = { ...v1_2_0, version: 'hot-v1', accountFile: hot };

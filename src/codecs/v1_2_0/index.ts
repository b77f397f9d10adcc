import { decode, encodeInChunks } from '../../binary/wire.js';
import type { SnapshotCodec } from '../codec.js';
import { appendVec } from '../storage/append-vec.js';
import { manifest } from './manifest.js';
import { decodeStatusCache, encodeStatusCache } from './status-cache.js';

/** The version of every release from Solana 1.2 on. The releases differ in where the manifest's tail ends. */
export const v1_2_0: SnapshotCodec = {
  version: '1.2.0',
  accountFile: appendVec,
  decodeManifest: (bytes) => decode(manifest, bytes),
  encodeManifest: (value) => encodeInChunks(manifest, value),
  decodeStatusCache,
  encodeStatusCache,
};

// Version 1.2.0, which every release from Solana 1.2 on writes:
//   snapshots/SLOT/SLOT      manifest.ts, which ends in tail.ts
//   snapshots/status_cache   status-cache.ts
//   accounts/SLOT.ID         ../storage/append-vec.ts
// The bank and the other types that older versions have too are in ../wire/.
import { decode, encodeInChunks } from '../../binary/wire.js';
import type { SnapshotCodec } from '../codec.js';
import { appendVec } from '../storage/append-vec.js';
import { manifest } from './manifest.js';
import { decodeStatusCache, encodeStatusCache } from './status-cache.js';

export const v1_2_0: SnapshotCodec = {
  version: '1.2.0',
  accountFile: appendVec,
  decodeManifest: (bytes) => decode(manifest, bytes),
  encodeManifest: (value) => encodeInChunks(manifest, value),
  decodeStatusCache,
  encodeStatusCache,
};

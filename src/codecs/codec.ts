import type { Compression } from '../archive/names.js';
import type { Encoded } from '../binary/writer.js';
import type { Manifest } from './manifest.js';
import type { AccountFileFormat } from './storage/format.js';
import type { StatusCache } from './wire/status-cache.js';

/** How one value of an archive's `version` entry stores a snapshot. Decoding and then encoding gives the same bytes. */
export interface SnapshotCodec {
  /** The text of the `version` entry. */
  readonly version: string;
  readonly accountFile: AccountFileFormat;
  /** What a conversion to this version uses unless told otherwise. Default: zstd. */
  readonly compression?: Compression;
  /** The result may borrow from `bytes`. */
  decodeManifest(bytes: Uint8Array): Manifest;
  encodeManifest(manifest: Manifest): Encoded;
  decodeStatusCache(bytes: Uint8Array): StatusCache;
  encodeStatusCache(cache: StatusCache): Encoded;
  /** The paths of the fields that this version has no room for. A conversion refuses if there are any. */
  cannotHold?(manifest: Manifest): string[];
  /** What only this version stores: a conversion from it loses these, and one to it invents them. */
  readonly ownFields?: readonly { path: string; description: string }[];
}

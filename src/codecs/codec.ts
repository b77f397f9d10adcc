import type { Compression } from '../archive/names.js';
import type { Encoded } from '../binary/writer.js';
import type { Manifest } from './manifest.js';
import type { AccountFile, AccountFileFormat, BasicAccountFile } from './storage/format.js';
import type { StatusCache } from './wire/status-cache.js';

/**
 * Reads and writes the archives of one version. Decoding and then encoding must give the same bytes. The built-in
 * encoders throw CANNOT_CONVERT for a value that does not fit its field.
 */
export interface SnapshotCodec<File extends BasicAccountFile = AccountFile> {
  /** The text of the archive's `version` entry. */
  readonly version: string;
  /** The format of the files under `accounts/`. */
  readonly accountFile: AccountFileFormat<File>;
  /** The compression that a conversion to this version uses unless it is told otherwise. Default: zstd. */
  readonly compression?: Compression;
  /** The release that `inspect` names, for a version that only one release writes. */
  readonly writtenBy?: string;
  /** Decodes `snapshots/SLOT/SLOT`. The result may hold views of `bytes`. */
  decodeManifest(bytes: Uint8Array): Manifest;
  /** Encodes a manifest, which may have come from another codec. */
  encodeManifest(manifest: Manifest): Encoded;
  /**
   * Decodes `snapshots/status_cache`. Pass the archive's manifest too: Solana 1.14 and older gave some error tags to
   * other errors than later releases do, and only the manifest shows their age.
   */
  decodeStatusCache(bytes: Uint8Array, manifest?: Manifest): StatusCache;
  /** Encodes a status cache, which may have come from another codec. */
  encodeStatusCache(cache: StatusCache): Encoded;
  /** Returns the paths of the fields that this version has no room for. A conversion is refused if there are any. */
  cannotHold?(manifest: Manifest): string[];
  /** The fields that only this version stores. A conversion from it loses them, and one to it invents them. */
  readonly ownFields?: readonly {
    /** The field's path in the manifest, which `diff` ignores between different versions. */
    path: string;
    /** The words in which a conversion's report names the field. */
    description: string;
  }[];
}

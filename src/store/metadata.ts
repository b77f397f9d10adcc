import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr/pack';
import { z } from 'zod';
import { concat, viewOf } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import { badStore, StoreFile } from './file.js';
import { LAYER_FILES, MARKER_FILE, METADATA_FILE } from './names.js';

const FORMAT = 'snapcodec-store';
const FORMAT_VERSION = 1;

const LARGEST_FILE = 64 * 1024;

/** A MessagePack uint 32 follows each map: its CRC-32. */
const CHECKSUM_TAG = 0xce;
const CHECKSUM_SIZE = 5;

const packr = new Packr({ useRecords: false, structuredClone: false, variableMapSize: true });

const count = z.int().nonnegative();
const checksum = count.max(2 ** 32 - 1);

/** Every later format keeps this much, so that this code can name the version that it cannot read. */
const marker = z.object({ format: z.literal(FORMAT), formatVersion: z.int().positive() });

const layerMetadata = z.object({
  /** The codec of the manifest and the status cache. */
  version: z.string(),
  slot: z.string().regex(/^\d{1,20}$/),
  bankHash: z.string(),
  /** Of the state as of this layer. */
  liveAccounts: count,
  /** That of the archive, if it was a validator's. `verify` checks the hash in it. */
  fileName: z.string().optional(),
  /** A checksum of the layer's content. Each page's checksum starts from it, so that no other layer's pages fit. */
  id: checksum,
  /** For an incremental layer, the id of the base. */
  baseId: checksum.optional(),
  sizes: z.record(z.enum(LAYER_FILES), count),
  checksums: z.object({ manifest: checksum, 'status-cache': checksum }),
});
export type LayerMetadata = z.infer<typeof layerMetadata>;

export function encodeMetadata(value: LayerMetadata | z.infer<typeof marker>): Uint8Array {
  const map = packr.pack(value);
  const trailer = Uint8Array.of(CHECKSUM_TAG, 0, 0, 0, 0);
  viewOf(trailer).setUint32(1, crc32(map));
  return concat([map, trailer]);
}

export function encodeMarker(): Uint8Array {
  return encodeMetadata({ format: FORMAT, formatVersion: FORMAT_VERSION });
}

function readMap(path: string): Uint8Array {
  const file = new StoreFile(path);
  try {
    const end = file.size - CHECKSUM_SIZE;
    if (end <= 0 || file.size > LARGEST_FILE) throw file.fault('its metadata has an impossible size');
    const bytes = file.read(new Uint8Array(file.size), 0);
    const map = bytes.subarray(0, end);
    if (bytes[end] === CHECKSUM_TAG && viewOf(bytes).getUint32(end + 1) === crc32(map)) return map;
    throw file.fault('its metadata does not match its checksum');
  } finally {
    file.close();
  }
}

function read<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema> {
  const map = readMap(path);
  try {
    return schema.parse(packr.unpack(map));
  } catch {
    throw badStore('its metadata is malformed', { file: path });
  }
}

export function checkMarker(store: string): void {
  const { formatVersion } = read(join(store, MARKER_FILE), marker);
  if (formatVersion === FORMAT_VERSION) return;
  throw new SnapcodecError('UNKNOWN_VERSION', 'a newer snapcodec wrote this store; upgrade, or restore it anew', {
    file: store,
    expected: `store format ${FORMAT_VERSION}`,
    found: `${formatVersion}`,
  });
}

export function readLayerMetadata(directory: string): LayerMetadata {
  return read(join(directory, METADATA_FILE), layerMetadata);
}

import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr/pack';
import { z } from 'zod';
import { concat, viewOf } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import { badStore, StoreFile } from './file.js';
import { LAYER_FILES, MARKER_FILE, METADATA_FILE, TOKEN_INDEXES } from './names.js';

const FORMAT = 'snapcodec-store';
const NEWEST_FORMAT = 2;

const LARGEST_FILE = 64 * 1024;

/** Each map is followed by its CRC-32, written as a MessagePack uint 32. */
const CHECKSUM_TAG = 0xce;
const CHECKSUM_SIZE = 5;

const packr = new Packr({ useRecords: false, structuredClone: false, variableMapSize: true });

const count = z.int().nonnegative();
const checksum = count.max(2 ** 32 - 1);

/** Every later format must keep these two fields, so that this code can name a version that it cannot read. */
const marker = z.object({ format: z.literal(FORMAT), formatVersion: z.int().positive() });

const layerMetadata = z.object({
  /** This version's codec reads the manifest and the status cache. */
  version: z.string(),
  slot: z.string().regex(/^\d{1,20}$/),
  bankHash: z.string(),
  /** The count covers the base too, if this layer is an incremental one. */
  liveAccounts: count,
  /** The archive's name is kept if a validator gave it, because `verify` checks the hash in it. */
  fileName: z.string().optional(),
  /** The id is a checksum of the content. Each page's checksum starts from it, so that another layer's pages fail. */
  id: checksum,
  /** An incremental layer names its base by id. */
  baseId: checksum.optional(),
  sizes: z.record(z.enum(LAYER_FILES), count),
  checksums: z.object({ manifest: checksum, 'status-cache': checksum }),
  /** A layer with dead records gives the size of their table here. This field needs format 2. */
  dead: count.optional(),
  /** A layer with token indexes gives their sizes here. This field needs format 2. */
  tokenIndexes: z.record(z.enum(TOKEN_INDEXES), count).optional(),
  /** These checks failed, and the user allowed that. This field needs format 2. */
  mismatches: z.array(z.string()).optional(),
});
export type LayerMetadata = z.infer<typeof layerMetadata>;

export function encodeMetadata(value: LayerMetadata | z.infer<typeof marker>): Uint8Array {
  const map = packr.pack(value);
  const trailer = Uint8Array.of(CHECKSUM_TAG, 0, 0, 0, 0);
  viewOf(trailer).setUint32(1, crc32(map));
  return concat([map, trailer]);
}

/**
 * Returns the oldest format that can hold a layer. Older programs can then open every store that they understand, and
 * refuse one in which they would return dead records, neglect indexes or conceal mismatches.
 */
export function formatOf({ dead, tokenIndexes, mismatches }: LayerMetadata): number {
  return dead || tokenIndexes || mismatches ? 2 : 1;
}

export function encodeMarker(formatVersion: number): Uint8Array {
  return encodeMetadata({ format: FORMAT, formatVersion });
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

/** Returns the store's format version, and throws if it is too new to read. */
export function readMarker(store: string): number {
  const { formatVersion } = read(join(store, MARKER_FILE), marker);
  if (formatVersion <= NEWEST_FORMAT) return formatVersion;
  const reason = 'a newer snapcodec wrote this store; upgrade, or restore its archives into a new directory';
  throw new SnapcodecError('UNKNOWN_VERSION', reason, {
    file: store,
    expected: `store format ${NEWEST_FORMAT} or older`,
    found: `${formatVersion}`,
  });
}

export function readLayerMetadata(directory: string): LayerMetadata {
  return read(join(directory, METADATA_FILE), layerMetadata);
}

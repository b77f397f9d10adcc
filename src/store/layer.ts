import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { compareWords, viewOf } from '../binary/bytes.js';
import type { FoundRecord } from '../records/found-record.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE, OWNER, PUBKEY, recordSize } from '../records/layout.js';
import { StoreFile } from './file.js';
import { KeyIndex } from './key-index.js';
import { type LayerMetadata, readLayerMetadata } from './metadata.js';
import { LAYER_FILES, type LayerFile } from './names.js';
import { Table } from './pages.js';
import { BLOCK_ROW_SIZE, BLOCK_SIZE, readBlockRow, STORAGE_ROW_SIZE } from './rows.js';

const CHUNK_SIZE = 2 ** 20;

function openFiles(directory: string, { sizes }: LayerMetadata): Record<LayerFile, StoreFile> {
  const files: [LayerFile, StoreFile][] = [];
  try {
    for (const name of LAYER_FILES) {
      const file = new StoreFile(join(directory, name));
      files.push([name, file]);
      if (file.size === sizes[name]) continue;
      throw file.fault('a file has the wrong size', { expected: `${sizes[name]} bytes`, found: `${file.size}` });
    }
  } catch (error) {
    for (const [, file] of files) file.close();
    throw error;
  }
  return Object.fromEntries(files) as Record<LayerFile, StoreFile>;
}

/** What a store keeps of one archive. It never changes. Nothing is read from it that a checksum has not covered. */
export class Layer {
  readonly directory: string;
  readonly metadata: LayerMetadata;
  readonly storages: Table;
  readonly blocks: Table;
  readonly pubkeys: KeyIndex;
  readonly owners: KeyIndex;
  readonly #files: Record<LayerFile, StoreFile>;
  readonly #room = new Uint8Array(BLOCK_SIZE);

  constructor(directory: string) {
    this.directory = directory;
    this.metadata = readLayerMetadata(directory);
    const files = openFiles(directory, this.metadata);
    const { id } = this.metadata;
    this.#files = files;
    this.storages = new Table(files.storages, STORAGE_ROW_SIZE, id);
    this.blocks = new Table(files.blocks, BLOCK_ROW_SIZE, id);
    this.pubkeys = new KeyIndex(files.pubkeys, id);
    this.owners = new KeyIndex(files.owners, id);
  }

  get slot(): bigint {
    return BigInt(this.metadata.slot);
  }

  /** Whether the layer has a record of the pubkey, be it a tombstone. */
  has(pubkey: DataView): boolean {
    for (const _ of this.pubkeys.blocksOf(pubkey)) return true;
    return false;
  }

  /** Borrowed until the next call. */
  find(pubkey: DataView): FoundRecord | undefined {
    for (const block of this.pubkeys.blocksOf(pubkey)) {
      for (const found of this.#recordsIn(block, PUBKEY, pubkey, this.#room)) return found;
    }
    return undefined;
  }

  /** Each is borrowed until the next is pulled. There may be tombstones among those of the System Program. */
  *ownedBy(owner: DataView): Generator<FoundRecord> {
    const room = new Uint8Array(BLOCK_SIZE);
    for (const block of this.owners.blocksOf(owner)) yield* this.#recordsIn(block, OWNER, owner, room);
  }

  /** It is read to `room` if it fits there. */
  readBlock(number: number, room: Uint8Array): { records: Uint8Array; slot: bigint; offset: number } {
    const file = this.#files.records;
    const row = this.blocks.row(number);
    if (!row) throw this.blocks.file.fault(`there is no block ${number}`);
    const { offset, slot, size, checksum } = readBlockRow(row);
    if (size === 0 || offset + size > file.size) throw this.blocks.file.fault(`block ${number} is out of range`);
    const records = file.read(size <= room.length ? room.subarray(0, size) : new Uint8Array(size), offset);
    if (crc32(records) !== checksum) throw file.fault('a block of records does not match its checksum', { offset });
    return { records, slot, offset };
  }

  /** In borrowed chunks. The checksum is compared before the last is given out. */
  *chunksOf(name: keyof LayerMetadata['checksums']): Generator<Uint8Array> {
    const file = this.#files[name];
    const room = new Uint8Array(Math.min(CHUNK_SIZE, file.size));
    let checksum = 0;
    for (let offset = 0; offset < file.size; offset += room.length) {
      const chunk = file.read(room.subarray(0, file.size - offset), offset);
      checksum = crc32(chunk, checksum);
      if (offset + chunk.length === file.size && checksum !== this.metadata.checksums[name]) {
        throw file.fault('a file does not match its checksum');
      }
      yield chunk;
    }
  }

  close(): void {
    for (const file of Object.values(this.#files)) file.close();
  }

  /** The records of a block that have `key` as their `field`. An index has said that there is one. */
  *#recordsIn(block: number, field: number, key: DataView, room: Uint8Array): Generator<FoundRecord> {
    const { records, slot, offset } = this.readBlock(block, room);
    const view = viewOf(records);
    let isThere = false;
    for (let at = 0, end = 0; at < records.length; at = end) {
      end = at + (at + HEADER_SIZE <= records.length ? recordSize(dataLengthAt(view, at)) : HEADER_SIZE);
      if (end > records.length) throw this.#files.records.fault('a record overruns its block', { offset: offset + at });
      if (compareWords(view, at + field, key, 0, KEY_SIZE) !== 0) continue;
      isThere = true;
      yield { record: records.subarray(at, end), slot };
    }
    if (!isThere) throw this.#files.records.fault('a block lacks an account that the index puts there', { offset });
  }
}

import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { compareWords, viewOf } from '../binary/bytes.js';
import { dispatch } from '../codecs/dispatcher.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import type { FoundRecord } from '../records/found-record.js';
import { dataLengthAt, HEADER_SIZE, KEY_SIZE, recordSize } from '../records/layout.js';
import { MASK_SIZE, withoutDead } from './dead-records.js';
import { StoreFile } from './file.js';
import { INDEXED_FIELD, KeyIndex } from './key-index.js';
import { type LayerMetadata, readLayerMetadata } from './metadata.js';
import { DEAD_FILE, type IndexName, type LayerFile, TOKEN_INDEXES, type TokenIndex } from './names.js';
import { Table } from './pages.js';
import { BLOCK_ROW_SIZE, BLOCK_SIZE, type Block, readBlockRow, STORAGE_ROW_SIZE } from './rows.js';

const CHUNK_SIZE = 2 ** 20;

type Files = Record<LayerFile, StoreFile> & Partial<Record<TokenIndex | typeof DEAD_FILE, StoreFile>>;
type SummedFile = keyof LayerMetadata['checksums'];

/** A test looks at the record at `at` where it lies, so that a record that fails costs no allocation. */
export type RecordTest = (records: Uint8Array, view: DataView, at: number) => boolean;

function openFiles(directory: string, { sizes, tokenIndexes, dead }: LayerMetadata): Files {
  const files: [string, StoreFile][] = [];
  try {
    for (const [name, size] of Object.entries({ ...sizes, ...tokenIndexes, ...(dead && { [DEAD_FILE]: dead }) })) {
      const file = new StoreFile(join(directory, name));
      files.push([name, file]);
      if (file.size === size) continue;
      throw file.fault('a file has the wrong size', { expected: `${size} bytes`, found: `${file.size}` });
    }
  } catch (error) {
    for (const [, file] of files) file.close();
    throw error;
  }
  return Object.fromEntries(files) as Files;
}

/** A layer is what a store keeps of one archive. It never changes, and every read from it is covered by a checksum. */
export class Layer {
  readonly directory: string;
  readonly metadata: LayerMetadata;
  readonly storages: Table;
  readonly blocks: Table;
  readonly dead: Table | undefined;
  readonly indexes: Record<'pubkeys' | 'owners', KeyIndex> & Partial<Record<TokenIndex, KeyIndex>>;
  readonly #files: Files;
  readonly #room = new Uint8Array(BLOCK_SIZE);

  constructor(directory: string) {
    this.directory = directory;
    this.metadata = readLayerMetadata(directory);
    const files = openFiles(directory, this.metadata);
    const { id } = this.metadata;
    this.#files = files;
    this.storages = new Table(files.storages, STORAGE_ROW_SIZE, id);
    this.blocks = new Table(files.blocks, BLOCK_ROW_SIZE, id);
    this.dead = files.dead && new Table(files.dead, MASK_SIZE, id);
    this.indexes = { pubkeys: new KeyIndex(files.pubkeys, id), owners: new KeyIndex(files.owners, id) };
    for (const name of TOKEN_INDEXES) if (files[name]) this.indexes[name] = new KeyIndex(files[name], id);
  }

  get slot(): bigint {
    return BigInt(this.metadata.slot);
  }

  /** Tells whether an incremental layer has a record of the pubkey, even a tombstone. If one is dead, another is not. */
  has(pubkey: DataView): boolean {
    for (const _ of this.indexes.pubkeys.blocksOf(pubkey)) return true;
    return false;
  }

  /** Returns the pubkey's record, which is borrowed until the next call. */
  find(pubkey: DataView): FoundRecord | undefined {
    for (const block of this.indexes.pubkeys.blocksOf(pubkey)) {
      const [found] = this.#recordsIn(block, INDEXED_FIELD.pubkeys, pubkey, this.#room);
      if (found) return found;
    }
    return undefined;
  }

  /**
   * Yields the records that have `key` in the indexed field and pass `test`. There is one list, perhaps empty, for each
   * block that is read, so that the caller can pause a long search. A list is borrowed until the next is pulled.
   */
  *search(name: IndexName, key: DataView, test: RecordTest): Generator<FoundRecord[]> {
    const index = this.indexes[name];
    if (!index) throw this.#files.records.fault(`a layer lacks the index of ${name}`);
    const room = new Uint8Array(BLOCK_SIZE);
    for (const block of index.blocksOf(key)) yield this.#recordsIn(block, INDEXED_FIELD[name], key, room, test);
  }

  block(number: number): Block {
    const row = this.blocks.row(number);
    if (!row) throw this.blocks.file.fault(`there is no block ${number}`);
    return readBlockRow(row);
  }

  /** Returns a block with those of its records that are not dead. It is read into `room` if it fits there. */
  readBlock(number: number, room: Uint8Array): Block & { records: Uint8Array } {
    const file = this.#files.records;
    const { offset, slot, size, checksum } = this.block(number);
    if ((size === 0 && !this.dead) || offset + size > file.size)
      throw this.blocks.file.fault(`block ${number} is out of range`);
    const records = file.read(size <= room.length ? room.subarray(0, size) : new Uint8Array(size), offset);
    if (crc32(records) !== checksum) throw file.fault('a block of records does not match its checksum', { offset });
    const mask = this.dead?.row(number);
    if (this.dead && !mask) throw this.dead.file.fault(`there is no mask for block ${number}`);
    return { records: mask ? withoutDead(records, mask) : records, offset, slot, size, checksum };
  }

  /** Yields a file in borrowed chunks. The checksum is compared before the last chunk is given out. */
  *chunksOf(name: SummedFile): Generator<Uint8Array> {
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

  readManifest(): Manifest {
    return dispatch(this.metadata.version).decodeManifest(this.#readWhole('manifest'));
  }

  readStatusCache(manifest: Manifest): StatusCache {
    return dispatch(this.metadata.version).decodeStatusCache(this.#readWhole('status-cache'), manifest);
  }

  close(): void {
    for (const file of Object.values(this.#files)) file.close();
  }

  #readWhole(name: SummedFile): Uint8Array {
    const bytes = new Uint8Array(this.#files[name].size);
    let at = 0;
    for (const chunk of this.chunksOf(name)) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    return bytes;
  }

  /** Lists the records of a block that have `key` at `field` and pass `test`. The index promises one, unless the layer has dead records. */
  #recordsIn(block: number, field: number, key: DataView, room: Uint8Array, test?: RecordTest): FoundRecord[] {
    const { records, slot, offset } = this.readBlock(block, room);
    const view = viewOf(records);
    const found: FoundRecord[] = [];
    let isThere = false;
    for (let at = 0, end = 0; at < records.length; at = end) {
      end = at + (at + HEADER_SIZE <= records.length ? recordSize(dataLengthAt(view, at)) : HEADER_SIZE);
      if (end > records.length) throw this.#files.records.fault('a record overruns its block', { offset: offset + at });
      if (at + field + KEY_SIZE > end || compareWords(view, at + field, key, 0, KEY_SIZE) !== 0) continue;
      isThere = true;
      if (!test || test(records, view, at)) found.push({ record: records.subarray(at, end), slot });
    }
    if (!isThere && !this.dead)
      throw this.#files.records.fault('a block lacks an account that the index puts there', { offset });
    return found;
  }
}

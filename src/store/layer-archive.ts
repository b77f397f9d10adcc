import { type Archive, type ArchiveEntry, initialFacts } from '../archive/archive.js';
import { manifestPath, STATUS_CACHE_PATH, storagePath, VERSION_PATH } from '../archive/entry-roles.js';
import { type ArchiveName, parseArchiveName } from '../archive/names.js';
import type { Context } from '../runtime/context.js';
import { isAllDead } from './dead-records.js';
import type { Layer } from './layer.js';
import { Layers } from './layers.js';
import { PAGE_SIZE } from './pages.js';
import { BLOCK_SIZE, readStorageRow, type Storage } from './rows.js';

const YIELD_EVERY = 2 ** 20;

/** This class presents a layer as a compacted archive, so that every operation can read a store. */
export class LayerArchive implements Archive {
  readonly label: string;
  readonly fileName: string | undefined;
  readonly name: ArchiveName | undefined;
  readonly size: number;
  readonly compression = 'directory';
  readonly facts = initialFacts();
  readonly #context: Context;
  readonly #layer: Layer;
  readonly #room = new Uint8Array(BLOCK_SIZE);
  #bytesSinceYield = 0;
  #restChecked = false;

  constructor(context: Context, layer: Layer) {
    const { fileName, sizes } = layer.metadata;
    this.#context = context;
    this.#layer = layer;
    this.label = layer.directory;
    this.fileName = fileName;
    this.name = fileName === undefined ? undefined : parseArchiveName(fileName);
    this.size = Object.values(sizes).reduce((total, size) => total + size);
    this.facts.unpackedSize = sizes.manifest + sizes['status-cache'] + sizes.records;
  }

  async *entries(): AsyncGenerator<ArchiveEntry> {
    const layer = this.#layer;
    const { sizes } = layer.metadata;
    const version = new TextEncoder().encode(layer.metadata.version);
    yield this.#entry(VERSION_PATH, version.length, [version].values());
    yield this.#entry(manifestPath(layer.slot), sizes.manifest, layer.chunksOf('manifest'));
    yield this.#entry(STATUS_CACHE_PATH, sizes['status-cache'], layer.chunksOf('status-cache'));
    for (let index = 0, row = layer.storages.row(0); row; row = layer.storages.row(++index)) {
      const storage = readStorageRow(row);
      yield this.#entry(storagePath(storage.slot, storage.id), Number(storage.length), this.#blocksOf(storage));
    }
    await this.#checkRest();
  }

  #entry(path: string, size: number, body: Iterator<Uint8Array>): ArchiveEntry {
    return { path, rawPath: path, type: 'file', size, sparse: false, chunks: () => this.#paced(body) };
  }

  /** This generator leaves `body` open, because a reader may stop and continue later. */
  async *#paced(body: Iterator<Uint8Array>): AsyncGenerator<Uint8Array> {
    for (let next = body.next(); !next.done; next = body.next()) {
      if (this.#isTimeToYield(next.value.length)) await this.#context.yieldToEventLoop();
      yield next.value;
    }
  }

  *#blocksOf({ length, firstBlock }: Storage): Generator<Uint8Array> {
    for (let left = Number(length), block = Number(firstBlock); left > 0; block++) {
      const { records, offset } = this.#layer.readBlock(block, this.#room);
      left -= records.length;
      if (left < 0) throw this.#layer.storages.file.fault('a storage ends in the middle of a block');
      this.#context.progress(offset, this.#layer.metadata.sizes.records);
      if (records.length > 0) yield records;
    }
  }

  /** The first complete pass also reads the indexes and the dead blocks, so that `verify` covers every byte of a store. */
  async #checkRest(): Promise<void> {
    if (this.#restChecked) return;
    const layer = this.#layer;
    const room = new Uint8Array(PAGE_SIZE);
    for (const index of Object.values(layer.indexes)) {
      for (let page = 0; page < index.pages; page++) {
        index.read(page, room);
        if (this.#isTimeToYield(PAGE_SIZE)) await this.#context.yieldToEventLoop();
      }
    }
    for (let block = 0, mask = layer.dead?.row(0); mask; mask = layer.dead?.row(++block)) {
      const size = isAllDead(mask) ? layer.readBlock(block, this.#room).size : mask.byteLength;
      if (this.#isTimeToYield(size)) await this.#context.yieldToEventLoop();
    }
    this.#restChecked = true;
  }

  #isTimeToYield(bytes: number): boolean {
    this.#bytesSinceYield += bytes;
    if (this.#bytesSinceYield < YIELD_EVERY) return false;
    this.#bytesSinceYield = 0;
    return true;
  }
}

/** Opens a store until the context ends. */
export function openLayers(context: Context, store: string): Layers {
  const layers = new Layers(store);
  context.defer(() => layers.close());
  return layers;
}

/** Returns the layers as archives, with the base first. */
export function openStoreArchives(context: Context, store: string): Archive[] {
  const layers = openLayers(context, store);
  for (const warning of layers.warnings) context.warn(warning);
  return layers.all.map((layer) => new LayerArchive(context, layer));
}

/** Reads every byte of a layer, and throws if one does not match its checksum. */
export async function checkLayer(context: Context, layer: Layer): Promise<void> {
  for await (const entry of new LayerArchive(context, layer).entries()) for await (const _ of entry.chunks());
}

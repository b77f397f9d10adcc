import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { viewOf } from '../binary/bytes.js';
import type { FoundRecord } from '../records/found-record.js';
import { isTombstoneAt, KEY_SIZE, PUBKEY } from '../records/layout.js';
import { makeWorkDirectory } from '../runtime/leftovers.js';
import { badStore } from './file.js';
import { isIndexed } from './key-index.js';
import { Layer, type RecordTest } from './layer.js';
import { readMarker } from './metadata.js';
import { BASE_LAYER, incrementalLayer, slotOfLayer, type TokenIndex } from './names.js';
import { BLOCK_SIZE } from './rows.js';

/**
 * Lists the slots of a store's incremental layers, newest first. Only the newest counts, because incrementals do not
 * chain. A single rename therefore updates a store, and concurrent runs need no lock.
 */
export function incrementalSlots(store: string): bigint[] {
  const slots = readdirSync(store).flatMap((name) => slotOfLayer(name) ?? []);
  return slots.sort((a, b) => Number(b - a));
}

/** Each layer is moved away before it is deleted, so that no reader finds half of one. */
export function removeOlderLayers(store: string): void {
  const bin = makeWorkDirectory(store);
  for (const name of incrementalSlots(store).slice(1).map(incrementalLayer)) {
    try {
      renameSync(join(store, name), join(bin, name));
    } catch {
      // Another run was quicker, or on Windows a reader has it open. The layer does no harm, and the next run tries again.
    }
  }
  rmSync(bin, { recursive: true, force: true });
}

function openIncremental(store: string, base: Layer): Layer | undefined {
  const [slot] = incrementalSlots(store);
  if (slot === undefined) return undefined;
  let layer: Layer;
  try {
    layer = new Layer(join(store, incrementalLayer(slot)));
  } catch (error) {
    // The store may have been updated since it was listed.
    if (incrementalSlots(store)[0] > slot) return openIncremental(store, base);
    throw error;
  }
  if (layer.slot === slot && layer.metadata.baseId === base.metadata.id) return layer;
  layer.close();
  throw badStore('this layer does not belong here', { file: layer.directory });
}

function isLive({ record }: FoundRecord): boolean {
  return !isTombstoneAt(viewOf(record), 0);
}

/** An open store has a base layer and perhaps an incremental one. Opening it reads only the metadata. */
export class Layers {
  readonly directory: string;
  readonly format: number;
  readonly base: Layer;
  readonly incremental: Layer | undefined;

  constructor(store: string) {
    this.directory = store;
    this.format = readMarker(store);
    this.base = new Layer(join(store, BASE_LAYER));
    try {
      if (this.base.metadata.baseId !== undefined)
        throw badStore('the base layer is an incremental one', { file: this.base.directory });
      this.incremental = openIncremental(store, this.base);
    } catch (error) {
      this.base.close();
      throw error;
    }
  }

  get newest(): Layer {
    return this.incremental ?? this.base;
  }

  get all(): Layer[] {
    return this.incremental ? [this.base, this.incremental] : [this.base];
  }

  get hasTokenIndexes(): boolean {
    return this.all.every(({ metadata }) => metadata.tokenIndexes);
  }

  /** Names the checks that failed when the store was written with `allowMismatch`. */
  get mismatches(): string[] {
    return [...new Set(this.all.flatMap(({ metadata }) => metadata.mismatches ?? []))];
  }

  /** Whatever answers from the store without verifying it must pass these on. */
  get warnings(): string[] {
    const { mismatches } = this;
    if (mismatches.length === 0) return [];
    const failed = `failed checks: ${mismatches.join(', ')}`;
    return [`the store was written with --allow-mismatch, so no hash vouches for its accounts (${failed})`];
  }

  /** Returns the live record of a pubkey, which is borrowed until the next call. */
  find(pubkey: Uint8Array): FoundRecord | undefined {
    const key = viewOf(pubkey);
    const found = this.incremental?.find(key) ?? this.base.find(key);
    return found && isLive(found) ? found : undefined;
  }

  /** Yields the live records of an owner, each borrowed until the next is pulled. */
  *ownedBy(owner: Uint8Array): Generator<FoundRecord> {
    for (const found of this.search('owners', owner)) yield* found;
  }

  /** Yields the live records that an index has under `key` and that pass `test`, in lists as `Layer.search` does. */
  *search(index: 'owners' | TokenIndex, key: Uint8Array, test: RecordTest = () => true): Generator<FoundRecord[]> {
    const { base, incremental } = this;
    const isWanted: RecordTest = (records, view, at) =>
      !isTombstoneAt(view, at) && isIndexed(index, view, at) && test(records, view, at);
    // The incremental may have deleted an account of the base, or given it another owner, wallet or mint.
    const isCurrent = ({ record }: FoundRecord) =>
      !incremental?.has(viewOf(record.subarray(PUBKEY, PUBKEY + KEY_SIZE)));
    for (const found of base.search(index, viewOf(key), isWanted)) yield incremental ? found.filter(isCurrent) : found;
    if (incremental) yield* incremental.search(index, viewOf(key), isWanted);
  }

  /** Tells whether `search` would read more than `most` bytes, without reading a record. */
  exceeds(index: 'owners' | TokenIndex, key: Uint8Array, most: number): boolean {
    let bytes = 0;
    for (const layer of this.all) {
      for (const block of layer.indexes[index]?.blocksOf(viewOf(key)) ?? []) {
        // A small block costs about as much to read as a full one.
        bytes += Math.max(layer.block(block).size, BLOCK_SIZE);
        if (bytes > most) return true;
      }
    }
    return false;
  }

  close(): void {
    for (const layer of this.all) layer.close();
  }
}

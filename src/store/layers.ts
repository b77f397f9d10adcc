import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { viewOf } from '../binary/bytes.js';
import type { FoundRecord } from '../records/found-record.js';
import { isTombstoneAt, KEY_SIZE, PUBKEY } from '../records/layout.js';
import { makeWorkDirectory } from '../runtime/leftovers.js';
import { badStore } from './file.js';
import { Layer } from './layer.js';
import { checkMarker } from './metadata.js';
import { BASE_LAYER, incrementalLayer, slotOfLayer } from './names.js';

/**
 * The slots of a store's incremental layers, the newest first. Only that one counts: incrementals do not chain. So a
 * single rename brings a store forward, and runs at the same time need no lock.
 */
export function incrementalSlots(store: string): bigint[] {
  const slots = readdirSync(store).flatMap((name) => slotOfLayer(name) ?? []);
  return slots.sort((a, b) => Number(b - a));
}

/** Each is first moved out of sight, so that no reader finds a part of one. */
export function removeOlderLayers(store: string): void {
  const bin = makeWorkDirectory(store);
  for (const name of incrementalSlots(store).slice(1).map(incrementalLayer)) {
    try {
      renameSync(join(store, name), join(bin, name));
    } catch {
      // Another run was quicker, or on Windows a reader has it open. It does no harm, and the next run tries again.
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
    // The store may have been brought forward since it was listed.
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

/** An open store: its base, and its incremental layer if it has one. Opening it reads only the metadata. */
export class Layers {
  readonly base: Layer;
  readonly incremental: Layer | undefined;

  constructor(store: string) {
    checkMarker(store);
    this.base = new Layer(join(store, BASE_LAYER));
    try {
      if (this.base.metadata.baseId !== undefined) throw badStore('this is no base', { file: this.base.directory });
      this.incremental = openIncremental(store, this.base);
    } catch (error) {
      this.base.close();
      throw error;
    }
  }

  get newest(): Layer {
    return this.incremental ?? this.base;
  }

  /** The live record of a pubkey, borrowed until the next call. */
  find(pubkey: Uint8Array): FoundRecord | undefined {
    const key = viewOf(pubkey);
    const found = this.incremental?.find(key) ?? this.base.find(key);
    return found && isLive(found) ? found : undefined;
  }

  /** The live records of an owner, each borrowed until the next is pulled. */
  *ownedBy(owner: Uint8Array): Generator<FoundRecord> {
    const { base, incremental } = this;
    const isReplaced = ({ record }: FoundRecord) =>
      incremental?.has(viewOf(record.subarray(PUBKEY, PUBKEY + KEY_SIZE)));
    for (const found of base.ownedBy(viewOf(owner))) if (isLive(found) && !isReplaced(found)) yield found;
    for (const found of incremental?.ownedBy(viewOf(owner)) ?? []) if (isLive(found)) yield found;
  }

  close(): void {
    this.base.close();
    this.incremental?.close();
  }
}

// What a store's directory holds. docs/store.md describes the format.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** It is written last, and says that the directory is a store. */
export const MARKER_FILE = 'store.msgpack';
export const BASE_LAYER = 'base';

export const METADATA_FILE = 'layer.msgpack';

/** The other files of a layer. */
export const LAYER_FILES = ['manifest', 'status-cache', 'records', 'storages', 'blocks', 'pubkeys', 'owners'] as const;
export type LayerFile = (typeof LAYER_FILES)[number];

export function incrementalLayer(slot: bigint): string {
  return `incremental-${slot}`;
}

/** Undefined unless `name` is that of an incremental layer. */
export function slotOfLayer(name: string): bigint | undefined {
  const digits = /^incremental-([1-9]\d*)$/.exec(name)?.[1];
  return digits ? BigInt(digits) : undefined;
}

/** Narrower than a string, so that a path that is no store is still known to be a string. */
type StorePath = string & { readonly isStore: true };

export function isStore(path: unknown): path is StorePath {
  return typeof path === 'string' && path !== '' && path !== '-' && existsSync(join(path, MARKER_FILE));
}

export function filesOfStore(store: string): string[] {
  const layers = readdirSync(store).filter((name) => name === BASE_LAYER || slotOfLayer(name) !== undefined);
  const files = layers.flatMap((layer) => [METADATA_FILE, ...LAYER_FILES].map((file) => join(store, layer, file)));
  return [join(store, MARKER_FILE), ...files];
}

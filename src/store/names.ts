// This file names what a store's directory holds. docs/store.md describes the format.
import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** This file marks a directory as a store, so it is written last. */
export const MARKER_FILE = 'store.msgpack';
export const BASE_LAYER = 'base';

export const METADATA_FILE = 'layer.msgpack';

/** Every layer has these files beside its metadata. */
export const LAYER_FILES = ['manifest', 'status-cache', 'records', 'storages', 'blocks', 'pubkeys', 'owners'] as const;
export type LayerFile = (typeof LAYER_FILES)[number];

/** A layer has this table only if some of its records are dead. */
export const DEAD_FILE = 'dead';

/** A layer has both of these indexes or neither. */
export const TOKEN_INDEXES = ['wallets', 'mints'] as const;
export type TokenIndex = (typeof TOKEN_INDEXES)[number];

export type IndexName = 'pubkeys' | 'owners' | TokenIndex;

export function incrementalLayer(slot: bigint): string {
  return `incremental-${slot}`;
}

/** Returns undefined unless `name` is the name of an incremental layer. */
export function slotOfLayer(name: string): bigint | undefined {
  const digits = /^incremental-([1-9]\d*)$/.exec(name)?.[1];
  return digits ? BigInt(digits) : undefined;
}

/** This type is narrower than a string, so that TypeScript still takes a path that fails `isStore` for a string. */
type StorePath = string & { readonly isStore: true };

export function isStore(path: unknown): path is StorePath {
  return typeof path === 'string' && path !== '' && path !== '-' && existsSync(join(path, MARKER_FILE));
}

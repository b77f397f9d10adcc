import { keyFromBase58 } from '../../binary/base58.js';
import { copyOf } from '../../binary/bytes.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { Bank } from '../../codecs/wire/bank.js';
import { locate, SnapcodecError, toSnapcodecError } from '../../errors.js';
import { accountOf, type SnapshotAccount } from '../../records/found-record.js';
import { KEY_SIZE, type Pubkey } from '../../records/layout.js';
import { Layers } from '../../store/layers.js';
import { isStore, MARKER_FILE } from '../../store/names.js';

/**
 * An open store. It keeps the state that it was opened with, even if `restore` updates the directory. Its methods are
 * synchronous, and a lookup takes some microseconds if the files are cached.
 */
export interface Store {
  /** The slot of the state. */
  readonly slot: bigint;
  /** The bank hash that the manifest states, in base58. It vouches for the accounts only if `verified` is true. */
  readonly bankHash: string;
  /** False if the store was written with `allowMismatch` from accounts that do not give the manifest's hashes. */
  readonly verified: boolean;
  /** How many accounts exist at the slot. */
  readonly liveAccounts: number;
  /** The bank of the manifest. It is decoded on first use. */
  readonly bank: Bank;
  /** Returns an account, or undefined if it does not exist. */
  get(pubkey: Pubkey): SnapshotAccount | undefined;
  /** Returns what `get` would for each key, in the order of the keys. */
  getMany(pubkeys: Iterable<Pubkey>): (SnapshotAccount | undefined)[];
  /** Yields the accounts that a program owns, in no particular order. */
  byOwner(owner: Pubkey): Generator<SnapshotAccount>;
  /** Closes the store's files. */
  close(): void;
}

function bytesOf(pubkey: Pubkey): Uint8Array {
  const bytes = typeof pubkey === 'string' ? keyFromBase58(pubkey) : pubkey;
  if (bytes instanceof Uint8Array && bytes.length === KEY_SIZE) return bytes;
  throw new SnapcodecError('USAGE', 'a pubkey is 32 bytes, or their base58');
}

function* ownedBy(layers: Layers, owner: Uint8Array): Generator<SnapshotAccount> {
  for (const found of layers.ownedBy(owner)) yield accountOf(found);
}

function storeOf(layers: Layers): Store {
  const { newest } = layers;
  let manifest: Manifest | undefined;
  const get = (pubkey: Pubkey) => {
    const found = layers.find(bytesOf(pubkey));
    return found && accountOf(found);
  };
  return {
    slot: newest.slot,
    bankHash: newest.metadata.bankHash,
    verified: layers.mismatches.length === 0,
    liveAccounts: newest.metadata.liveAccounts,
    get bank() {
      manifest ??= newest.readManifest();
      return manifest.bank;
    },
    get,
    getMany: (pubkeys) => Array.from(pubkeys, get),
    byOwner: (owner) => ownedBy(layers, copyOf(bytesOf(owner))),
    close: () => layers.close(),
  };
}

/**
 * Opens a store that `restore` wrote. It loads no index, so it takes the same time at any size.
 *
 * @example
 * const store = await openStore('store');
 * console.log(store.get('SysvarC1ock11111111111111111111111111111111')?.lamports);
 * store.close();
 */
export async function openStore(directory: string): Promise<Store> {
  try {
    if (isStore(directory)) return storeOf(new Layers(directory));
    throw new SnapcodecError('BAD_STORE', `this is not a store: it has no ${MARKER_FILE}. restore makes one`);
  } catch (error) {
    throw locate(toSnapcodecError(error), { file: `${directory}` });
  }
}

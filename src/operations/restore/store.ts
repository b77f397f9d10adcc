import { keyFromBase58 } from '../../binary/base58.js';
import { copyOf } from '../../binary/bytes.js';
import { dispatch } from '../../codecs/dispatcher.js';
import type { Manifest } from '../../codecs/manifest.js';
import type { Bank } from '../../codecs/wire/bank.js';
import { locate, SnapcodecError, toSnapcodecError } from '../../errors.js';
import { accountOf, type SnapshotAccount } from '../../records/found-record.js';
import { KEY_SIZE, type Pubkey } from '../../records/layout.js';
import type { Layer } from '../../store/layer.js';
import { Layers } from '../../store/layers.js';
import { isStore, MARKER_FILE } from '../../store/names.js';

/** The state that `restore` wrote, as it was when it was opened. Reads block, for some microseconds if the file is cached. */
export interface Store {
  readonly slot: bigint;
  readonly bankHash: string;
  readonly liveAccounts: number;
  /** Decoded on first use, and kept. */
  readonly bank: Bank;
  /** Undefined if there is no such live account. */
  get(pubkey: Pubkey): SnapshotAccount | undefined;
  /** In the order of the keys. */
  getMany(pubkeys: Iterable<Pubkey>): (SnapshotAccount | undefined)[];
  byOwner(owner: Pubkey): Generator<SnapshotAccount>;
  close(): void;
}

function bytesOf(pubkey: Pubkey): Uint8Array {
  const bytes = typeof pubkey === 'string' ? keyFromBase58(pubkey) : pubkey;
  if (bytes instanceof Uint8Array && bytes.length === KEY_SIZE) return bytes;
  throw new SnapcodecError('USAGE', 'a pubkey is 32 bytes, or their base58');
}

function readManifest(layer: Layer): Manifest {
  const bytes = new Uint8Array(layer.metadata.sizes.manifest);
  let at = 0;
  for (const chunk of layer.chunksOf('manifest')) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return dispatch(layer.metadata.version).decodeManifest(bytes);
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
    liveAccounts: newest.metadata.liveAccounts,
    get bank() {
      manifest ??= readManifest(newest);
      return manifest.bank;
    },
    get,
    getMany: (pubkeys) => Array.from(pubkeys, get),
    byOwner: (owner) => ownedBy(layers, copyOf(bytesOf(owner))),
    close: () => layers.close(),
  };
}

/** Opens a store for reading. It loads no index, so it takes the same time at any size. */
export async function openStore(directory: string): Promise<Store> {
  try {
    if (isStore(directory)) return storeOf(new Layers(directory));
    throw new SnapcodecError('BAD_STORE', `this is not a store: it has no ${MARKER_FILE}. restore makes one`);
  } catch (error) {
    throw locate(toSnapcodecError(error), { file: `${directory}` });
  }
}

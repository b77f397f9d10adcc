import { equal } from '../binary/bytes.js';
import type { Genesis } from '../codecs/wire/genesis.js';
import type { FoundRecord } from '../records/found-record.js';
import { encodeRecord, KEY_SIZE, OWNER } from '../records/layout.js';
import type { Context } from '../runtime/context.js';
import { keyText } from '../text/key-digits.js';

/** A source that finds live accounts without a pass over an archive. A record is borrowed until the next is asked for. */
export interface AccountIndex {
  slot: bigint;
  find(pubkey: Uint8Array): FoundRecord | undefined;
  ownedBy(owner: Uint8Array): Iterable<FoundRecord>;
  /** Only a store that was written with token indexes has this. */
  tokenAccountsOf?(mint: Uint8Array): Iterable<FoundRecord>;
  /** A store lacks this, because a scan reads it faster. */
  all?(): Iterable<FoundRecord>;
}

export async function storeIndex(context: Context, store: string): Promise<AccountIndex> {
  const layers = (await import('../store/layer-archive.js')).openLayers(context, store);
  for (const warning of layers.warnings) context.warn(warning);
  function* tokenAccountsOf(mint: Uint8Array) {
    for (const found of layers.search('mints', mint)) yield* found;
  }
  return {
    tokenAccountsOf: layers.hasTokenIndexes ? tokenAccountsOf : undefined,
    slot: layers.newest.slot,
    find: (pubkey) => layers.find(pubkey),
    ownedBy: (owner) => layers.ownedBy(owner),
  };
}

/** The accounts that a genesis file lists, as the state of slot 0. */
export function genesisIndex(genesis: Genesis): AccountIndex {
  const records = new Map<string, FoundRecord>();
  for (const { key, value } of [...genesis.accounts, ...genesis.rewardsPools]) {
    if (value.lamports > 0n) records.set(keyText(key), { record: encodeRecord({ ...value, pubkey: key }), slot: 0n });
  }
  return {
    slot: 0n,
    find: (pubkey) => records.get(keyText(pubkey)),
    ownedBy: (owner) =>
      [...records.values()].filter(({ record }) => equal(record.subarray(OWNER, OWNER + KEY_SIZE), owner)),
    all: () => records.values(),
  };
}

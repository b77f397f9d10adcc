// The faucet's id now says whether its assets have callbacks, and the vault's tree holds the hashes of their keys.
import { array, struct, transform } from '../../../binary/combinators.js';
import { i64 } from '../../../binary/scalars.js';
import { unwritable, type Wire } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { AccountId, Asset, FungibleAsset, NonFungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { amount } from '../../wire/assets.js';
import { absent, felt, named, present, word } from '../../wire/primitives.js';
import { keyedAssets, keyWith } from '../v0_14/assets.js';
import { assetByComposition, COMPOSITIONS, composed, faucet } from '../v0_15/assets.js';

export const hasCallbacks = ({ prefix }: AccountId) => (prefix & 32n) !== 0n;

/** Refuses to write an asset whose flag would be lost. */
export function checkCallbacks<T extends Asset>(asset: T): T {
  if (asset.faucet && asset.callbacks === hasCallbacks(asset.faucet)) return asset;
  throw unwritable("an asset's callbacks must be as its faucet's id says");
}

function withCallbacks<T extends Asset>(wire: Wire<Omit<T, 'callbacks'>>): Wire<T> {
  return transform(
    wire,
    (asset) => ({ ...asset, callbacks: asset.faucet !== null && hasCallbacks(asset.faucet) }) as T,
    checkCallbacks,
  );
}

function fungible(amount: Wire<bigint>): Wire<FungibleAsset> {
  return composed('fungible', withCallbacks<FungibleAsset>(struct({ type: absent('fungible'), faucet, amount })));
}

export const fungibleChange = fungible(i64);

export const nonFungible = composed(
  'non-fungible',
  withCallbacks<NonFungibleAsset>(struct({ type: absent('non-fungible'), faucet: present(faucet), value: word })),
);

const composition = named('asset composition', COMPOSITIONS);
const assetClass = array(felt, 2);

/** A vault key is stored in parts, and a fungible asset's key has no class. `flags` gives the low byte of its third felt. */
export function vaultKey(flags: (type: Asset['type']) => number): Wire<Word> {
  return {
    minSize: composition.minSize + faucet.minSize,
    read(cursor) {
      const [type, { prefix, suffix }] = [composition.read(cursor), faucet.read(cursor)];
      const [first, second] = type === 'fungible' ? [0n, 0n] : assetClass.read(cursor);
      return [first, second, suffix | BigInt(flags(type)), prefix];
    },
    write(writer, [first, second, third, prefix]) {
      const type = first || second || Number(third & 0xffn) !== flags('fungible') ? 'non-fungible' : 'fungible';
      if (Number(third & 0xffn) !== flags(type)) throw unwritable('not the vault key of an asset');
      composition.write(writer, type);
      faucet.write(writer, { prefix, suffix: third & ~0xffn });
      if (type !== 'fungible') assetClass.write(writer, [first, second]);
    },
  };
}

export const keyFlags = (type: Asset['type']) => COMPOSITIONS[type];

export const hashedAssets = {
  ...keyedAssets((asset) => keyWith(asset, keyFlags(asset.type))),
  mostInNote: 16,
  wire: ({ assets }) => assetByComposition(fungible(amount(assets.maxAmount)), nonFungible),
  hashesKeys: true,
  sorted: true,
} satisfies Partial<AssetRules>;

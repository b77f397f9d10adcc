// An id no longer says what its faucet issues, so an asset starts with a byte for that: its composition.
import { struct } from '../../../binary/combinators.js';
import { bool } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { Asset, FungibleAsset, NonFungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { amount, eitherAsset } from '../../wire/assets.js';
import { absent, peek, present, withByte, word } from '../../wire/primitives.js';
import { keyedAssets, keyWith } from '../v0_14/assets.js';

export const COMPOSITIONS = { 'non-fungible': 0, fungible: 1 };

export const faucet = accountId(1);

export function composed<T>(type: Asset['type'], wire: Wire<T>): Wire<T> {
  return withByte(COMPOSITIONS[type], 'asset composition', wire);
}

export function assetByComposition(fungible: Wire<FungibleAsset>, nonFungible: Wire<NonFungibleAsset>): Wire<Asset> {
  return eitherAsset(fungible, nonFungible, (cursor) => peek(cursor, 0) === COMPOSITIONS.fungible);
}

export const nonFungible = composed(
  'non-fungible',
  struct({ type: absent('non-fungible'), faucet: present(faucet), value: word, callbacks: bool }),
);

export function key(asset: Asset): Word {
  return keyWith(asset, COMPOSITIONS[asset.type] + 4 * Number(asset.callbacks));
}

export const composedAssets = {
  ...keyedAssets(key),
  mostInNote: 64,
  wire({ assets }) {
    const fungible = struct({ type: absent('fungible'), faucet, amount: amount(assets.maxAmount), callbacks: bool });
    return assetByComposition(composed('fungible', fungible), nonFungible);
  },
} satisfies Partial<AssetRules>;

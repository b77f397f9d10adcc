// An asset is now two words, a key and a value, and says whether its faucet has callbacks.
import { struct, transform } from '../../../binary/combinators.js';
import { bool, i64 } from '../../../binary/scalars.js';
import { unwritable, type Wire } from '../../../binary/wire.js';
import { sameWord, type Word } from '../../field.js';
import type { Asset, FungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { accountId, checkId, issuedBy } from '../../wire/account-id.js';
import { absent, present, word } from '../../wire/primitives.js';

function value(asset: Asset): Word {
  return asset.type === 'fungible' ? [asset.amount, 0n, 0n, 0n] : asset.value;
}

/** Builds a vault key. Each protocol has its own `flags`, which fill the free byte of the faucet's suffix. */
export function keyWith(asset: Asset, flags: number): Word {
  if (!asset.faucet) throw unwritable("this protocol needs the whole id of a non-fungible asset's faucet");
  const [first, second] = asset.type === 'fungible' ? [0n, 0n] : asset.value;
  return [first, second, asset.faucet.suffix | BigInt(flags), asset.faucet.prefix];
}

export const key = (asset: Asset) => keyWith(asset, Number(asset.callbacks));

/** A delta names a token by its whole vault key. */
export function fungibleChange(idVersion: number, keyOf: AssetRules['key']): Wire<FungibleAsset> {
  return transform(
    struct({ key: word, amount: i64 }),
    ({ key, amount }, cursor) => {
      const offset = cursor.offset - word.minSize - i64.minSize;
      const faucet = checkId({ prefix: key[3], suffix: key[2] & ~0xffn }, idVersion, cursor, offset);
      const asset = [false, true]
        .map((callbacks): FungibleAsset => ({ type: 'fungible', faucet, amount, callbacks }))
        .find((candidate) => sameWord(keyOf(candidate), key));
      if (!asset) throw cursor.error('not the key of a fungible asset', { offset });
      return asset;
    },
    (asset) => ({ key: keyOf(asset), amount: asset.amount }),
  );
}

export const nonFungible = struct({
  type: absent('non-fungible'),
  faucet: present(issuedBy('non-fungible-faucet', accountId(0), ({ prefix }) => prefix)),
  value: word,
  callbacks: bool,
});

/** Returns the rules that follow from a protocol's vault key. */
export function keyedAssets(key: AssetRules['key']) {
  return {
    key,
    value,
    deltaKey: key,
    deltaTag: (asset) => key(asset).slice(2),
    noteElements: (assets) => assets.flatMap((asset) => [...key(asset), ...value(asset)]),
  } satisfies Partial<AssetRules>;
}

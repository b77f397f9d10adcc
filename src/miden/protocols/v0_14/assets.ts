// An asset is now two words, a key and a value, and says whether its faucet has callbacks.
import { struct, transform } from '../../../binary/combinators.js';
import { bool, i64 } from '../../../binary/scalars.js';
import { unwritable } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { Asset, FungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { accountId, checkId, issuedBy } from '../../wire/account-id.js';
import { absent, present, word } from '../../wire/primitives.js';

function value(asset: Asset): Word {
  return asset.type === 'fungible' ? [asset.amount, 0n, 0n, 0n] : asset.value;
}

function key(asset: Asset): Word {
  if (!asset.faucet) throw unwritable("protocol 0.14 needs the whole id of a non-fungible asset's faucet");
  const [first, second] = asset.type === 'fungible' ? [0n, 0n] : asset.value;
  return [first, second, asset.faucet.suffix | BigInt(asset.callbacks), asset.faucet.prefix];
}

const fungibleChange = transform(
  struct({ key: word, amount: i64 }),
  ({ key: [first, second, suffixAndFlag, prefix], amount }, cursor): FungibleAsset => {
    const offset = cursor.offset - word.minSize - i64.minSize;
    if (first || second || suffixAndFlag & 0xfen) throw cursor.error('not the key of a fungible asset', { offset });
    const faucet = checkId({ prefix, suffix: suffixAndFlag & ~1n }, cursor, offset);
    return { type: 'fungible', faucet, amount, callbacks: (suffixAndFlag & 1n) === 1n };
  },
  (asset) => ({ key: key(asset), amount: asset.amount }),
);

export const keyedAssets = {
  callbacks: bool,
  nonFungible: struct({
    type: absent('non-fungible'),
    faucet: present(issuedBy('non-fungible-faucet', accountId, ({ prefix }) => prefix)),
    value: word,
    callbacks: bool,
  }),
  fungibleChange,
  key,
  value,
  // Built with the standard library, miden-crypto 0.23 keeps a tree's leaves in a HashMap and writes them in its order.
  sorted: false,
  deltaKey: key,
  deltaTag: (asset) => key(asset).slice(2),
  noteElements: (assets) => assets.flatMap((asset) => [...key(asset), ...value(asset)]),
} satisfies Partial<AssetRules>;

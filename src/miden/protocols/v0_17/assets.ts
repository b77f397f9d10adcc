// An asset is its vault key and its value. The key has a version, and an item's class is no longer part of its value.
import { struct, transform } from '../../../binary/combinators.js';
import type { Cursor } from '../../../binary/cursor.js';
import { unwritable } from '../../../binary/wire.js';
import type { Word, WordEntry } from '../../field.js';
import type { Asset } from '../../model.js';
import type { AssetRules, Protocol } from '../../protocol.js';
import { tolerate, withByte, word } from '../../wire/primitives.js';
import { keyedAssets, keyWith } from '../v0_14/assets.js';
import { COMPOSITIONS } from '../v0_15/assets.js';
import { checkCallbacks, hasCallbacks, vaultKey } from '../v0_16/assets.js';

const ASSET_VERSION = 1;

export const keyFlags = (type: Asset['type']) => 16 * COMPOSITIONS[type] + ASSET_VERSION;

export const versionedKey = withByte(ASSET_VERSION, 'asset version', vaultKey(keyFlags));

function key(asset: Asset): Word {
  const key = keyWith(asset, keyFlags(asset.type));
  return asset.type === 'non-fungible' && asset.assetClass ? [...asset.assetClass, key[2], key[3]] : key;
}

/** The cursor stands behind the asset. */
export function assetFrom({ assets }: Protocol, { key, value }: WordEntry, cursor: Cursor): Asset {
  const faucet = { prefix: key[3], suffix: key[2] & ~0xffn };
  const callbacks = hasCallbacks(faucet);
  if (Number(key[2] & 0xffn) !== keyFlags('fungible'))
    return { type: 'non-fungible', faucet, value, callbacks, assetClass: [key[0], key[1]] };
  const [amount, ...rest] = value;
  const offset = cursor.offset - word.minSize;
  if (rest.some(Boolean)) throw cursor.error("a fungible asset's value holds more than an amount", { offset });
  const place = { offset, expected: `at most ${assets.maxAmount}`, found: `${amount}` };
  if (amount > assets.maxAmount) tolerate(cursor, () => cursor.error('an amount is too large', place));
  return { type: 'fungible', faucet, amount, callbacks };
}

export function entryOf({ assets }: Protocol, asset: Asset): WordEntry {
  if (asset.type === 'fungible' && asset.amount < 0n) throw unwritable('an amount is negative');
  return { key: key(checkCallbacks(asset)), value: assets.value(asset) };
}

export const versionedAssets = {
  ...keyedAssets(key),
  wire: (protocol) =>
    transform(
      struct({ key: versionedKey, value: word }),
      (entry, cursor) => assetFrom(protocol, entry, cursor),
      (asset) => entryOf(protocol, asset),
    ),
} satisfies Partial<AssetRules>;

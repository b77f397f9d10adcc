import { viewOf } from '../../../binary/bytes.js';
import { struct, transform } from '../../../binary/combinators.js';
import { fixedBytes, i64 } from '../../../binary/scalars.js';
import { encode, unwritable, type Wire } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { Asset, FungibleAsset, NonFungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { accountId, checkId, issuedBy, typeOf } from '../../wire/account-id.js';
import { amount, eitherAsset } from '../../wire/assets.js';
import { padToBatches } from '../../wire/operations.js';
import { absent, felt, peek } from '../../wire/primitives.js';

/** Every fungible faucet has this bit set in its prefix, so clearing it keeps the two kinds of asset in different leaves. */
const FAUCET_BIT = 1n << 5n;

const noCallbacks = absent<boolean>(false);
const fungibleFaucet = issuedBy('fungible-faucet', accountId(0), ({ prefix }) => prefix);

const idPrefix = transform(
  fixedBytes(8),
  (bytes, cursor) =>
    checkId({ prefix: viewOf(bytes).getBigUint64(0), suffix: 0n }, 0, cursor, cursor.offset - 8).prefix,
  (prefix) => encode(accountId(0), { prefix, suffix: 0n }).subarray(0, 8),
);

export const nonFungible = transform(
  struct({
    prefix: issuedBy('non-fungible-faucet', idPrefix, (prefix) => prefix),
    third: felt,
    second: felt,
    first: felt,
  }),
  ({ prefix, third, second, first }): NonFungibleAsset => ({
    type: 'non-fungible',
    faucet: null,
    value: [first, second, third, prefix],
    callbacks: false,
  }),
  ({ value: [first, second, third, prefix], faucet, callbacks }) => {
    if (faucet || callbacks) throw unwritable('a non-fungible asset has the form of a later protocol');
    return { prefix, third, second, first };
  },
);

export const fungibleChange: Wire<FungibleAsset> = struct({
  type: absent('fungible'),
  faucet: fungibleFaucet,
  amount: i64,
  callbacks: noCallbacks,
});

/** Up to 0.14, the type in the issuer's id says which kind of asset follows. */
export function assetByFaucetType(most: bigint, callbacks: Wire<boolean>, item: Wire<NonFungibleAsset>): Wire<Asset> {
  const fungible = struct({ type: absent('fungible'), faucet: fungibleFaucet, amount: amount(most), callbacks });
  return eitherAsset(fungible, item, (cursor) => typeOf(BigInt(peek(cursor, 7))) !== 'non-fungible-faucet');
}

function value(asset: Asset): Word {
  return asset.type === 'fungible' ? [asset.amount, 0n, asset.faucet.suffix, asset.faucet.prefix] : asset.value;
}

function key(asset: Asset): Word {
  const [first, second, third, prefix] = value(asset);
  return asset.type === 'fungible' ? [0n, 0n, third, prefix] : [prefix, second, third, first & ~FAUCET_BIT];
}

export const assets: AssetRules = {
  maxAmount: 2n ** 63n - 1n,
  mostInNote: 255,
  wire: ({ assets }) => assetByFaucetType(assets.maxAmount, noCallbacks, nonFungible),
  key,
  value,
  hashesKeys: false,
  sorted: true,
  deltaKey: value,
  deltaTag: () => [0n, 0n],
  noteElements: (all) => padToBatches(all.flatMap(value)),
};

import { struct, transform } from '../../../binary/combinators.js';
import { i64 } from '../../../binary/scalars.js';
import { unwritable } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { Asset, NonFungibleAsset } from '../../model.js';
import type { AssetRules } from '../../protocol.js';
import { accountId, idPrefix, issuedBy } from '../../wire/account-id.js';
import { padToBatches } from '../../wire/operations.js';
import { absent, felt } from '../../wire/primitives.js';

/** Set in the prefix of every fungible faucet, so clearing it keeps the two kinds of asset in different leaves. */
const FAUCET_BIT = 1n << 5n;

const callbacks = absent<boolean>(false);

const nonFungible = transform(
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
    if (faucet || callbacks) throw unwritable('a non-fungible asset has the form of protocol 0.14');
    return { prefix, third, second, first };
  },
);

function value(asset: Asset): Word {
  return asset.type === 'fungible' ? [asset.amount, 0n, asset.faucet.suffix, asset.faucet.prefix] : asset.value;
}

function key(asset: Asset): Word {
  const [first, second, third, prefix] = value(asset);
  return asset.type === 'fungible' ? [0n, 0n, third, prefix] : [prefix, second, third, first & ~FAUCET_BIT];
}

export const assets: AssetRules = {
  maxAmount: 2n ** 63n - 1n,
  callbacks,
  nonFungible,
  fungibleChange: struct({ type: absent('fungible'), faucet: accountId, amount: i64, callbacks }),
  key,
  value,
  sorted: true,
  deltaKey: value,
  deltaTag: () => [0n, 0n],
  noteElements: (all) => padToBatches(all.flatMap(value)),
};

// The parts from which each protocol puts its assets together.
import { transform } from '../../binary/combinators.js';
import type { Cursor } from '../../binary/cursor.js';
import { u64 } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { MODULUS } from '../field.js';
import type { Asset, FungibleAsset, NonFungibleAsset } from '../model.js';
import { atMost, tolerate } from './primitives.js';

const TOO_LARGE = 'an amount is too large';

/** Reading goes on past a large amount, or one that only an older protocol allows would make a file look that old. */
export function amount(most: bigint): Wire<bigint> {
  return transform(
    atMost(u64, MODULUS - 1n, TOO_LARGE),
    (value, cursor) => {
      const place = { offset: cursor.offset - 8, expected: `at most ${most}`, found: `${value}` };
      if (value > most) tolerate(cursor, () => cursor.error(TOO_LARGE, place));
      return value;
    },
    (value) => value,
  );
}

/** An asset of either kind. `isFungible` looks ahead at the byte that tells them apart. */
export function eitherAsset(
  fungible: Wire<FungibleAsset>,
  nonFungible: Wire<NonFungibleAsset>,
  isFungible: (cursor: Cursor) => boolean,
): Wire<Asset> {
  return {
    minSize: fungible.minSize,
    read: (cursor) => (isFungible(cursor) ? fungible : nonFungible).read(cursor),
    write: (writer, asset) =>
      asset.type === 'fungible' ? fungible.write(writer, asset) : nonFungible.write(writer, asset),
  };
}

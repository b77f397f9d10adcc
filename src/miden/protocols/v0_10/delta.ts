// A delta keeps this layout and this commitment up to 0.15. Only the assets in it change.
import { option, struct, vec } from '../../../binary/combinators.js';
import { u8 } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import { assetMoves, changesState, type SlotChange, sortedSlotChanges } from '../../commitments/delta.js';
import { uniqueByKey, type Word, ZERO_WORD } from '../../field.js';
import type { AccountDelta, FungibleAsset, NonFungibleAsset } from '../../model.js';
import type { DeltaRules, Protocol } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { accountCode } from '../../wire/objects.js';
import { absent, checked, felt, list, word, wordEntry } from '../../wire/primitives.js';
import { fungibleChange, nonFungible } from './assets.js';

const ASSET = 1n;
const VALUE = 2n;
const MAP = 3n;

export function deltaWire(change: Wire<FungibleAsset>, item: Wire<NonFungibleAsset>): DeltaRules['wire'] {
  return (protocol) => {
    const slot = protocol.storage.key;
    const fields = struct({
      id: accountId(protocol.account.idVersion),
      cleared: vec(slot, u8),
      values: vec(struct({ slot, value: word }), u8),
      maps: vec(struct({ slot, cleared: list(word), set: list(wordEntry) }), u8),
      fungible: list(change),
      added: list(item),
      removed: list(item),
      code: protocol.delta.code === 'never' ? absent<AccountDelta['code']>(null) : option(accountCode(protocol)),
      nonceDelta: felt,
    });
    return checked<AccountDelta>(fields, ({ values, maps }) =>
      [...values, ...maps].some(({ operation }) => operation)
        ? { reason: 'this protocol cannot create or remove a slot' }
        : undefined,
    );
  };
}

function assetElements({ assets }: Protocol, delta: AccountDelta): bigint[] {
  const moves = assetMoves(delta);
  const ofType = (type: string) => moves.filter(({ asset }) => asset.type === type);
  return [
    ...uniqueByKey(ofType('fungible'), ({ asset }) => assets.key(asset)),
    ...uniqueByKey(ofType('non-fungible'), ({ asset }) => assets.deltaKey(asset)),
  ].flatMap(({ asset, isAdded }) => [ASSET, BigInt(isAdded), ...assets.deltaTag(asset), ...assets.value(asset)]);
}

function slotElements({ storage }: Protocol, change: SlotChange): bigint[] {
  if (change.type === 'value') return [VALUE, ...storage.deltaTag(change.slot, 0n), ...change.value];
  const writes = uniqueByKey(change.writes, ({ key }) => key);
  if (writes.length === 0 && !storage.commitsToUnchangedMaps) return [];
  const rows = writes.flatMap(({ key, value }) => [...key, ...value]);
  return [...rows, MAP, ...storage.deltaTag(change.slot, BigInt(writes.length)), ...ZERO_WORD];
}

/** The commitment does not cover the code of a new account. */
function commitment(protocol: Protocol, delta: AccountDelta): Word {
  if (delta.nonceDelta === 0n && !changesState(delta)) return ZERO_WORD;
  return protocol.hasher.hashElements([
    ...[delta.nonceDelta, 0n, delta.id.suffix, delta.id.prefix, ...ZERO_WORD],
    ...assetElements(protocol, delta),
    ...sortedSlotChanges(protocol, delta).flatMap((change) => slotElements(protocol, change)),
  ]);
}

export const delta: DeltaRules = { wire: deltaWire(fungibleChange, nonFungible), commitment, code: 'never' };

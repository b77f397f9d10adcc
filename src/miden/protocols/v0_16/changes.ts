// The patch is new in this protocol. Nodes publish patches, while a transaction still signs a delta.
import { option, struct } from '../../../binary/combinators.js';
import type { Wire } from '../../../binary/wire.js';
import type { Word } from '../../field.js';
import type { AccountPatch } from '../../model.js';
import type { ChangeRules, DeltaRules } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { accountCode } from '../../wire/objects.js';
import { felt, list } from '../../wire/primitives.js';
import { fungibleChange, keyFlags, nonFungible, vaultKey } from './assets.js';
import { deltaCommitmentWith, patchCommitmentWith } from './commitments.js';
import { changeWire } from './slot-changes.js';

const MARKS = { domain: 0n, assets: 3n, value: 5n, map: 6n };

export const delta: DeltaRules = {
  wire(protocol) {
    const assets = { fungible: list(fungibleChange), added: list(nonFungible), removed: list(nonFungible) };
    const rest = struct({ ...assets, code: option(accountCode(protocol)), nonceDelta: felt });
    return changeWire(protocol, accountId(1), rest);
  },
  commitment: deltaCommitmentWith({ ...MARKS, header: 1n }),
  code: 'new-account',
};

export function patchWire(key: Wire<Word>): ChangeRules<AccountPatch>['wire'] {
  return (protocol) => {
    const assets = { removedAssets: list(key), assets: list(protocol.assets.wire(protocol)) };
    const rest = struct({ ...assets, code: option(accountCode(protocol)), nonce: option(felt) });
    return changeWire(protocol, accountId(1), rest);
  };
}

export const patch: ChangeRules<AccountPatch> = {
  wire: patchWire(vaultKey(keyFlags)),
  commitment: patchCommitmentWith({ ...MARKS, header: 2n }),
};

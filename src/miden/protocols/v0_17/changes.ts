// A delta lists whole assets as added or removed. Deltas and patches may replace the code, which their commitments cover.
import { option, struct, transform, vec } from '../../../binary/combinators.js';
import { u16 } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import { assetMoves } from '../../commitments/delta.js';
import { compareWords } from '../../field.js';
import type { AccountDelta, AccountPatch, Asset } from '../../model.js';
import type { ChangeRules, DeltaRules, Protocol } from '../../protocol.js';
import { accountId } from '../../wire/account-id.js';
import { accountCode } from '../../wire/objects.js';
import { atMost, canonical, felt } from '../../wire/primitives.js';
import { patchWire } from '../v0_16/changes.js';
import { deltaCommitmentWith, patchCommitmentWith } from '../v0_16/commitments.js';
import { changeWire } from '../v0_16/slot-changes.js';
import { versionedKey } from './assets.js';

const MARKS = { header: 1n, assets: 1n, value: 2n, map: 3n, code: 4n };

function vaultChanges(protocol: Protocol): Wire<Pick<AccountDelta, 'fungible' | 'added' | 'removed'>> {
  const { key, wire } = protocol.assets;
  const sorted = <T extends Asset>(assets: T[]) => assets.sort((a, b) => compareWords(key(a), key(b)));
  const tokens = (assets: Asset[], sign: bigint) =>
    assets.flatMap((asset) => (asset.type === 'fungible' ? [{ ...asset, amount: sign * asset.amount }] : []));
  const items = (assets: Asset[]) => assets.filter((asset) => asset.type === 'non-fungible');
  const assets = vec(wire(protocol), atMost(u16, 1024, 'a delta has too many assets'));
  const lists = transform(
    struct({ added: assets, removed: assets }),
    ({ added, removed }) => ({
      fungible: sorted([...tokens(added, 1n), ...tokens(removed, -1n)]),
      added: items(added),
      removed: items(removed),
    }),
    (delta) => {
      const moves = assetMoves(delta);
      const going = (isIn: boolean) =>
        sorted(moves.filter(({ isAdded }) => isAdded === isIn).map(({ asset }) => asset));
      return { added: going(true), removed: going(false) };
    },
  );
  return canonical(lists, 'the assets are unsorted, or an amount is zero');
}

export const delta: DeltaRules = {
  wire(protocol) {
    const rest = transform(
      struct({ vault: vaultChanges(protocol), code: option(accountCode(protocol)), nonceDelta: felt }),
      ({ vault, ...others }) => ({ ...vault, ...others }),
      ({ code, nonceDelta, ...vault }) => ({ vault, code, nonceDelta }),
    );
    return changeWire(protocol, accountId(1), rest);
  },
  commitment: deltaCommitmentWith({ ...MARKS, domain: 0x02_0001n }),
  code: 'any-account',
};

export const patch: ChangeRules<AccountPatch> = {
  wire: patchWire(versionedKey),
  commitment: patchCommitmentWith({ ...MARKS, domain: 0x02_0000n }),
};

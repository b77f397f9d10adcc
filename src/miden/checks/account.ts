import { type AccountCommitments, idFromSeed, slotKey } from '../commitments/account.js';
import { isZeroWord } from '../field.js';
import type { Account, Asset, Slot } from '../model.js';
import type { Protocol } from '../protocol.js';
import { sameId } from '../wire/account-id.js';
import { type Check, counted, disorder, faultsOf, repeats, skipped, verdict } from './check.js';
import { checkCode } from './code.js';

function checkVault({ assets }: Protocol, vault: readonly Asset[]): Check {
  const keys = vault.map(assets.key);
  const faults = [
    ...repeats(keys, 'asset'),
    ...(assets.sorted ? disorder(keys, 'asset') : []),
    ...faultsOf(
      vault,
      (asset) => asset.type === 'fungible' && asset.amount === 0n,
      (index) => `asset ${index} has an amount of zero`,
    ),
    ...faultsOf(
      vault,
      (asset) => asset.type === 'non-fungible' && isZeroWord(asset.value),
      (index) => `asset ${index} has the zero value, which means absent`,
    ),
  ];
  return verdict('vault', faults, `${counted(vault.length, 'asset')}, none repeated or zero`);
}

function mapFaults({ storage }: Protocol, { content }: Slot, slot: number): string[] {
  if (content.type !== 'map') return [];
  const noun = `in slot ${slot}, map entry`;
  const ranks = content.value.map(({ key }) => storage.keyRank(key));
  return [
    ...repeats(ranks, noun),
    ...disorder(ranks, noun),
    ...faultsOf(
      content.value,
      ({ value }) => isZeroWord(value),
      (index) => `${noun} ${index} has the zero value, which means absent`,
    ),
  ];
}

function checkStorage(protocol: Protocol, account: Account): Check {
  const slots = account.storage;
  const ranks = slots.map((slot, index) => protocol.storage.rank(slotKey(slot, index)));
  const faults = [
    ...repeats(ranks, 'slot'),
    ...disorder(ranks, 'slot'),
    ...slots.flatMap((slot, index) => mapFaults(protocol, slot, index)),
    ...(protocol.account.slotFaults?.(account) ?? []),
  ];
  return verdict('storage', faults, `${counted(slots.length, 'slot')}, in order, with no key repeated`);
}

/** Runs the checks that hash no tree. */
export function checkAccountForm(protocol: Protocol, account: Account): Check[] {
  return [checkVault(protocol, account.vault), checkStorage(protocol, account), ...checkCode(protocol, account.code)];
}

export function seedPresenceFault(protocol: Protocol, { nonce, seed }: Account): string | undefined {
  if (!protocol.account.holdsSeed) return undefined;
  if (nonce === 0n && !seed) return 'a new account (nonce 0) must carry its seed, and this has none';
  return nonce !== 0n && seed ? 'a used account (nonce above 0) must not carry a seed' : undefined;
}

/** This is the only check of the storage's content that needs nothing from outside the file. */
export function checkSeed(protocol: Protocol, account: Account, commitments: AccountCommitments): Check {
  const fault = seedPresenceFault(protocol, account);
  if (fault) return { name: 'seed', status: 'fail', detail: fault };
  if (account.nonce !== 0n)
    return skipped('seed', 'the account has been used, so only a commitment from elsewhere can vouch for its state');
  if (!account.seed) return skipped('seed', 'the file holds no seed');
  const derived = idFromSeed(protocol, account.seed, commitments.codeCommitment, commitments.storageCommitment);
  const faults = sameId(derived, account.id) ? [] : ["the seed, code and storage do not give the account's id"];
  return verdict('seed', faults, "the seed, code and storage give the account's id");
}

import { SLOT_HISTORY_SYSVAR, VOTE_PROGRAM } from '../bank/addresses.js';
import { hasBlockIdField, isLegacy } from '../bank/dialect.js';
import { epochStakesOf } from '../bank/epoch-stakes.js';
import { currentEpoch, leaderScheduleEpochOf } from '../bank/epochs.js';
import { CACHED_SLOTS, SlotHistory } from '../bank/sysvars.js';
import { readVoteState } from '../bank/vote-state.js';
import { toBase58 } from '../binary/base58.js';
import { equal } from '../binary/bytes.js';
import type { Manifest } from '../codecs/manifest.js';
import type { StatusCache } from '../codecs/wire/status-cache.js';
import type { KeyTable } from '../records/key-table.js';
import type { StakesAudit } from '../snapshot/totals/stakes-audit.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import { fail, pass, passUnless, skip, type Verdict } from './check.js';

export function checkStatusCache({ bank }: Manifest, cache: StatusCache): Verdict {
  if (cache.length > CACHED_SLOTS) return fail(`it has ${cache.length} slots, where ${CACHED_SLOTS} is the most`);
  const seen = new Set<bigint>();
  for (const { slot, isRoot } of cache) {
    if (!isRoot) return fail(`slot ${slot} is not a root`);
    if (slot > bank.slot) return fail(`slot ${slot} is later than the snapshot`);
    if (seen.has(slot)) return fail(`slot ${slot} is there twice`);
    seen.add(slot);
  }
  return pass(`${cache.length} rooted slots`);
}

/** With `mayLag`, the cache may be of an earlier slot than the bank, as up to 1.13 when the root jumped ahead. */
export function checkSlotHistory({ bank }: Manifest, cache: StatusCache, state: StateTotals, mayLag: boolean): Verdict {
  const sysvar = state.account(SLOT_HISTORY_SYSVAR);
  const history = sysvar && SlotHistory.read(sysvar.data);
  if (!history) return fail(`the SlotHistory sysvar ${sysvar ? 'does not parse' : 'is missing'}`);
  if (history.newest !== bank.slot)
    return fail(`the SlotHistory sysvar ends at slot ${history.newest}, not ${bank.slot}`);
  const slots = Array.from(cache, ({ slot }) => slot).filter((slot) => !mayLag || history.reaches(slot));
  const stray = slots.find((slot) => !history.has(slot));
  if (stray !== undefined) return fail(`the status cache has slot ${stray}, which had no block`);
  const newest = mayLag ? slots.reduce((a, b) => (a > b ? a : b), -1n) : bank.slot;
  const missing = history.cachedSlots(newest).find((slot) => !slots.includes(slot));
  if (missing !== undefined) return fail(`slot ${missing} had a block, but the status cache lacks it`);
  return pass(
    newest === bank.slot
      ? 'it agrees with the status cache'
      : `it agrees with the status cache, which ends at slot ${newest}`,
  );
}

export function checkEpochStakes(manifest: Manifest): Verdict {
  const { bank } = manifest;
  const epochs = [...epochStakesOf(manifest).keys()];
  const first = currentEpoch(bank);
  const last = leaderScheduleEpochOf(bank.epochSchedule, bank.slot);
  const beyond = epochs.find((epoch) => epoch > last);
  if (beyond !== undefined)
    return fail(`there are stakes for epoch ${beyond}, beyond the leader-schedule epoch ${last}`);
  for (let epoch = first; epoch <= last; epoch++)
    if (!epochs.includes(epoch)) return fail(`there are no stakes for epoch ${epoch}`);
  return pass(`present for epochs ${first} to ${last}`);
}

export function describeKeys(keys: KeyTable): string {
  return toBase58(keys.key(0)) + (keys.size > 1 ? ` and ${keys.size - 1} more` : '');
}

/** With `mayBeUnbacked`, entries may outlive their accounts, as up to 1.13. */
export function checkStakesCache({ bank }: Manifest, audit: StakesAudit, mayBeUnbacked: boolean): Verdict {
  const { unbacked, outdated, uncached } = audit;
  const { stakeDelegations, voteAccounts } = bank.stakes;
  const passedOver = unbacked.size > 0 ? `, but for ${describeKeys(unbacked)}, which old releases left behind` : '';
  return passUnless(
    [
      outdated.size > 0 && `it differs from the account of ${describeKeys(outdated)}`,
      unbacked.size > 0 && !mayBeUnbacked && `it holds ${describeKeys(unbacked)}, which no such account backs`,
      uncached.size > 0 && `it lacks the vote account ${describeKeys(uncached)}, to which stake is delegated`,
    ],
    `${stakeDelegations.length} delegations and ${voteAccounts.length} vote accounts equal their accounts${passedOver}`,
  );
}

/** The first vote account in the manifest that Agave 4.3 and later refuse. */
export function findBadVoteAccount(manifest: Manifest): { pubkey: string; fault: string } | undefined {
  for (const stakes of [manifest.bank.stakes, ...[...epochStakesOf(manifest).values()].map((epoch) => epoch.stakes)]) {
    for (const { key, value } of stakes.voteAccounts) {
      const { owner, data } = value.account;
      if (!equal(owner, VOTE_PROGRAM)) return { pubkey: toBase58(key), fault: 'has another owner' };
      if (!readVoteState(data)) return { pubkey: toBase58(key), fault: 'does not parse' };
    }
  }
  return undefined;
}

export function checkVoteAccounts(manifest: Manifest): Verdict {
  if (isLegacy(manifest)) return skip('old releases cached any account of the vote program');
  const bad = findBadVoteAccount(manifest);
  if (!bad) return pass('all belong to the vote program and parse');
  const detail = `the cached vote account ${bad.pubkey} ${bad.fault}`;
  return bad.fault === 'does not parse' && !hasBlockIdField(manifest)
    ? skip(`${detail}, which releases up to 4.2 allow`)
    : fail(detail);
}

import { SLOT_HISTORY_SYSVAR, VOTE_PROGRAM } from '../bank/addresses.js';
import { hasBlockIdField } from '../bank/dialect.js';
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
import { fail, notApplicable, pass, passUnless, skip, type Verdict } from './check.js';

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

/**
 * `mayBeStale` allows what releases up to 1.13 wrote: a cache that ends before the bank's slot because the root jumped
 * ahead, and a cache with a hole because the node restarted from such an archive.
 */
export function checkSlotHistory(
  { bank }: Manifest,
  cache: StatusCache,
  state: StateTotals,
  mayBeStale: boolean,
): Verdict {
  const sysvar = state.account(SLOT_HISTORY_SYSVAR);
  const history = sysvar && SlotHistory.read(sysvar.data);
  if (!history) return fail(`the SlotHistory sysvar ${sysvar ? 'does not parse' : 'is missing'}`);
  if (history.newest !== bank.slot)
    return fail(`the SlotHistory sysvar ends at slot ${history.newest}, not ${bank.slot}`);
  const slots = Array.from(cache, ({ slot }) => slot).filter((slot) => !mayBeStale || history.reaches(slot));
  const stray = slots.find((slot) => !history.has(slot));
  if (stray !== undefined) return fail(`the status cache has slot ${stray}, which had no block`);
  const newest = mayBeStale ? slots.reduce((a, b) => (a > b ? a : b), -1n) : bank.slot;
  const missing = history.cachedSlots(newest).find((slot) => !slots.includes(slot));
  if (missing === undefined)
    return pass(`it agrees with the status cache${newest === bank.slot ? '' : `, which ends at slot ${newest}`}`);
  const hole = `slot ${missing} had a block, but the status cache lacks it`;
  if (!mayBeStale) return fail(hole);
  const note = `${hole}, as after the restart of an old release; migrate --for fills the hole for a release that minds it`;
  return { ...pass(note), warning: note };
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
  const verdict = passUnless(
    [
      outdated.size > 0 && `it differs from the account of ${describeKeys(outdated)}`,
      unbacked.size > 0 && !mayBeUnbacked && `it holds ${describeKeys(unbacked)}, which no such account backs`,
      uncached.size > 0 && `it lacks the vote account ${describeKeys(uncached)}, to which stake is delegated`,
    ],
    `${stakeDelegations.length} delegations and ${voteAccounts.length} vote accounts equal their accounts${passedOver}`,
  );
  if (verdict.status === 'fail' || unbacked.size === 0) return verdict;
  return {
    ...verdict,
    warning: `the stakes cache holds ${describeKeys(unbacked)}, which no account backs; old releases left such entries behind`,
  };
}

export interface BadVoteAccount {
  pubkey: string;
  /** If this is false, the account belongs to the vote program and does not parse. */
  hasOtherOwner: boolean;
  /** The fault, in words. */
  fault: string;
}

/** Finds a vote account in the manifest that Agave 4.3 and later refuse. One of another owner comes first, as the graver fault. */
export function findBadVoteAccount(manifest: Manifest): BadVoteAccount | undefined {
  let unparsable: BadVoteAccount | undefined;
  for (const stakes of [manifest.bank.stakes, ...[...epochStakesOf(manifest).values()].map((epoch) => epoch.stakes)]) {
    for (const { key, value } of stakes.voteAccounts) {
      if (!equal(value.account.owner, VOTE_PROGRAM))
        return { pubkey: toBase58(key), hasOtherOwner: true, fault: 'has another owner' };
      if (!unparsable && !readVoteState(value.account.data))
        unparsable = { pubkey: toBase58(key), hasOtherOwner: false, fault: 'does not parse' };
    }
  }
  return unparsable;
}

/** `isOld` is for releases up to 1.13, which cached any account of the vote program. */
export function checkVoteAccounts(manifest: Manifest, isOld: boolean): Verdict {
  if (isOld) return notApplicable('old releases cached any account of the vote program');
  const bad = findBadVoteAccount(manifest);
  if (!bad) return pass('all belong to the vote program and parse');
  const detail = `the cached vote account ${bad.pubkey} ${bad.fault}`;
  return bad.hasOtherOwner || hasBlockIdField(manifest)
    ? fail(detail)
    : skip(`${detail}, which releases up to 4.2 allow`);
}

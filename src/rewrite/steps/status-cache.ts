import { SLOT_HISTORY_SYSVAR } from '../../bank/addresses.js';
import { SlotHistory } from '../../bank/sysvars.js';
import { mapSequence } from '../../binary/sequence.js';
import { checkSlotHistory } from '../../checks/cache-checks.js';
import { canParse, renumber } from '../../codecs/wire/error-numbering.js';
import type { SlotDelta } from '../../codecs/wire/status-cache.js';
import type { TransactionError } from '../../codecs/wire/transaction-error.js';
import type { Release } from '../../releases/release.js';
import { releaseStep } from '../migration-plan.js';

export const statusSlots = releaseStep('status-slots', (plan, release) => {
  const { status, detail } = checkSlotHistory(plan.manifest, plan.statusCache, plan.source.state, false);
  const sysvar = plan.accounts.get(SLOT_HISTORY_SYSVAR);
  const history = sysvar && SlotHistory.read(sysvar.data);
  if (!release.checksStatusSlots || status !== 'fail' || !history) return;
  plan.obstacle(detail);
  const deltas = new Map(Array.from(plan.statusCache, (delta) => [delta.slot, delta]));
  const slots = history.cachedSlots().reverse();
  plan.statusCache = slots.map((slot) => deltas.get(slot) ?? { slot, isRoot: true, buckets: [] });
  const kept = slots.filter((slot) => deltas.has(slot)).length;
  plan.note(
    'altered',
    `the status cache follows SlotHistory: ${slots.length - kept} empty slots added, ${deltas.size - kept} dropped`,
  );
});

/** An entry without statuses says only where a transaction's key would be cut, so adding one refuses no transaction. */
export const blockhashGroup = releaseStep('blockhash-group', (plan, release) => {
  if (!release.needsBlockhashGroup || plan.holds(release.alpenglow)) return;
  for (const { buckets } of plan.statusCache) if (buckets.length > 0) return;
  const { slot, blockhashQueue } = plan.bank;
  const key = blockhashQueue.lastHash;
  if (!key) return plan.impossible('the bank has no last blockhash');
  plan.obstacle('the status cache has no entry for any blockhash, as after slots without transactions');
  const buckets = [{ key, value: { keyIndex: 0n, statuses: [] } }];
  plan.statusCache = Array.from(plan.statusCache, (delta) => (delta.slot === slot ? { ...delta, buckets } : delta));
  plan.note('invented', 'an empty entry for the last blockhash in the status cache');
});

const GENERIC_ERROR: TransactionError = {
  type: 'InstructionError',
  value: { index: 0, error: { type: 'GenericError', value: null } },
};

function withErrorsOf(release: Release, delta: SlotDelta): SlotDelta {
  const buckets = mapSequence(delta.buckets, ({ key, value }) => {
    const statuses = mapSequence(value.statuses, (status) => {
      const { result } = status;
      if (result.type === 'Ok') return status;
      return { ...status, result: { ...result, value: renumber(release, result.value) ?? GENERIC_ERROR } };
    });
    return { key, value: { ...value, statuses } };
  });
  return { ...delta, buckets };
}

export const errorTags = releaseStep('error-tags', (plan, release) => {
  let [unparsed, lost, renumbered] = [0, 0, 0];
  for (const { buckets } of plan.statusCache) {
    for (const { value } of buckets) {
      for (const { result } of value.statuses) {
        if (result.type === 'Ok') continue;
        const stored = renumber(release, result.value);
        if (!canParse(release, result.value)) unparsed++;
        if (!stored) lost++;
        else if (stored !== result.value) renumbered++;
      }
    }
  }
  if (unparsed > 0) plan.obstacle(`the status cache has ${unparsed} errors of kinds that ${release.id} does not know`);
  if (lost + renumbered === 0) return;
  plan.statusCache = mapSequence(plan.statusCache, (delta) => withErrorsOf(release, delta));
  if (lost > 0) plan.note('lost', `the kinds of ${lost} errors in the status cache; they are now GenericError`);
  if (renumbered > 0)
    plan.note('altered', `${renumbered} errors in the status cache have the tags that ${release.id} gives them`);
});

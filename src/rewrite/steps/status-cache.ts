import { SLOT_HISTORY_SYSVAR } from '../../bank/addresses.js';
import { SlotHistory } from '../../bank/sysvars.js';
import { mapSequence } from '../../binary/sequence.js';
import { checkSlotHistory } from '../../checks/cache-checks.js';
import type { SlotDelta } from '../../codecs/wire/status-cache.js';
import { INSTRUCTION_ERRORS, TRANSACTION_ERRORS, type TransactionError } from '../../codecs/wire/transaction-error.js';
import type { Release } from '../../releases/release.js';
import { releaseStep } from '../migration-plan.js';

export const statusSlots = releaseStep('status-slots', (plan, release) => {
  const { status, detail } = checkSlotHistory(plan.manifest, plan.statusCache, plan.source.state, false);
  const sysvar = plan.accounts.get(SLOT_HISTORY_SYSVAR);
  const history = sysvar && SlotHistory.read(sysvar.data);
  if (!release.checksCaches || status !== 'fail' || !history) return;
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

const GENERIC_ERROR: TransactionError = {
  type: 'InstructionError',
  value: { index: 0, error: { type: 'GenericError', value: null } },
};

function knows({ lastErrors }: Release, error: TransactionError): boolean {
  if (error.type === 'InstructionError') return INSTRUCTION_ERRORS.indexOf(error.value.error.type) <= lastErrors[1];
  return TRANSACTION_ERRORS.indexOf(error.type) <= lastErrors[0];
}

function withKnownErrors(delta: SlotDelta, release: Release): SlotDelta {
  const buckets = mapSequence(delta.buckets, ({ key, value }) => {
    const statuses = mapSequence(value.statuses, (status) => {
      const { result } = status;
      return result.type === 'Ok' || knows(release, result.value)
        ? status
        : { ...status, result: { ...result, value: GENERIC_ERROR } };
    });
    return { key, value: { ...value, statuses } };
  });
  return { ...delta, buckets };
}

export const errorTags = releaseStep('error-tags', (plan, release) => {
  const [transaction, instruction] = release.lastErrors;
  if (transaction === TRANSACTION_ERRORS.length - 1 && instruction === INSTRUCTION_ERRORS.length - 1) return;
  let unknown = 0;
  for (const { buckets } of plan.statusCache) {
    for (const { value } of buckets) {
      for (const { result } of value.statuses) if (result.type === 'Err' && !knows(release, result.value)) unknown++;
    }
  }
  if (unknown === 0) return;
  plan.obstacle(`the status cache has ${unknown} errors of kinds that ${release.id} does not know`);
  plan.statusCache = mapSequence(plan.statusCache, (delta) => withKnownErrors(delta, release));
  plan.note('lost', `the kinds of ${unknown} errors in the status cache; they are now GenericError`);
});

import type { Cluster } from '../codecs/wire/genesis.js';
import type { HashForm } from '../hashing/account-hash.js';

/** Every form that the hash of an account has had, newest first. */
export const HASH_FORMS = {
  /** Releases from 1.16 use this form. It is the only one that stays valid when a record moves to another slot. */
  blake3WithoutSlot: { algorithm: 'blake3', slot: false, owner: true },
  blake3: { algorithm: 'blake3', slot: true, owner: true },
  sha256: { algorithm: 'sha256', slot: true, owner: true },
  blake3WithoutOwner: { algorithm: 'blake3', slot: true, owner: false },
  sha256WithoutOwner: { algorithm: 'sha256', slot: true, owner: false },
} as const satisfies Record<string, HashForm>;

export type FormName = keyof typeof HASH_FORMS;
export const FORM_NAMES = Object.keys(HASH_FORMS) as FormName[];

/** A schedule says which form a release uses for a record. Its entries ascend, and each holds from its slot on. */
export type FormSchedule = readonly { from: bigint; form: FormName }[];

export function always(form: FormName): FormSchedule {
  return [{ from: 0n, form }];
}

export function switching(first: FormName, from: bigint, form: FormName): FormSchedule {
  return [...always(first), { from, form }];
}

export function formAt(schedule: FormSchedule, slot: bigint): FormName {
  let index = schedule.length - 1;
  while (schedule[index].from > slot) index--;
  return schedule[index].form;
}

export const FORMS_OF_1_1 = switching('sha256WithoutOwner', 14_000_000n, 'sha256');
export const FORMS_OF_1_2 = switching('sha256WithoutOwner', 5_800_000n, 'sha256');

/** From 1.3.9 to 1.6 each cluster changed over to BLAKE3 at a slot of its own. */
export const FORMS_OF_1_4: Record<Cluster, FormSchedule> = {
  mainnet: switching('sha256', 33_696_001n, 'blake3'),
  testnet: switching('sha256', 35_516_257n, 'blake3'),
  devnet: [...switching('sha256WithoutOwner', 3_276_801n, 'blake3WithoutOwner'), { from: 5_800_000n, form: 'blake3' }],
  development: switching('sha256', 1n, 'blake3'),
};

/** The lowest and the highest slot in which each form was found. */
export type FormsSeen = Partial<Record<FormName, { first: bigint; last: bigint }>>;

export function noteForm(seen: FormsSeen, form: FormName, slot: bigint): void {
  seen[form] ??= { first: slot, last: slot };
  if (slot < seen[form].first) seen[form].first = slot;
  if (slot > seen[form].last) seen[form].last = slot;
}

/**
 * Whether a form without the owner was seen in a slot where no release used it. Such a hash cannot be accepted: the bytes
 * of an ordinary account can be read as those of another, with longer data and any owner.
 */
export function hasMisplacedForm({ sha256WithoutOwner, blake3WithoutOwner }: FormsSeen): boolean {
  return (
    (sha256WithoutOwner !== undefined && !followsSchedule({ sha256WithoutOwner }, FORMS_OF_1_1)) ||
    (blake3WithoutOwner !== undefined && !followsSchedule({ blake3WithoutOwner }, FORMS_OF_1_4.devnet))
  );
}

/** Whether Solana 1.1 or 1.2 could have made all these hashes. Unlike the manifest's dialect, the accounts hash covers this. */
export function areFormsOfFirstReleases({ sha256, sha256WithoutOwner, ...later }: FormsSeen): boolean {
  return Object.keys(later).length === 0 && (!sha256 || followsSchedule({ sha256 }, FORMS_OF_1_2));
}

/** Whether every hash that was seen is the one that `schedule` would give. */
export function followsSchedule(seen: FormsSeen, schedule: FormSchedule): boolean {
  return Object.entries(seen).every(
    ([form, { first, last }]) => formAt(schedule, first) === form && formAt(schedule, last) === form,
  );
}

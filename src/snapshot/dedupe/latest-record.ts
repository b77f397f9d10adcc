import { sharedBytes } from '../../binary/bytes.js';
import { sortedRows } from '../../runtime/column.js';
import { SUPERSEDED_BY_INCREMENTAL, SUPERSEDED_BY_LATER_SLOT, SUPERSEDED_IN_SLOT } from '../scan/batch.js';

/** One record of a pubkey. */
export interface Candidate {
  storage: number;
  writeVersion: bigint;
}

export interface SupersessionListener<C> {
  superseded(record: C, tag: number): void;
}

/** What the resolver must know of the storages. The arrays are in shared memory, with an item for each storage. */
export interface DuplicateRules {
  slots: BigUint64Array;
  ids: BigUint64Array;
  /** This is 0 for a storage of the full archive, and 1 for one of the incremental. */
  parts: Uint8Array;
  /** This is 1 if another storage has the same slot. */
  sharesSlot: Uint8Array;
  /** For each part, whether write versions order the records within one storage. */
  byWriteVersion: boolean[];
}

/** `baseSlot` is the slot of the full archive. Every later storage belongs to the incremental. */
export function rulesFor(
  storages: Pick<DuplicateRules, 'slots' | 'ids'>,
  baseSlot: bigint,
  byWriteVersion: boolean[],
): DuplicateRules {
  const count = storages.slots.length;
  const [slots, ids] = [storages.slots, storages.ids].map((column) => {
    const shared = new BigUint64Array(sharedBytes(8 * count).buffer);
    shared.set(column);
    return shared;
  });
  const [parts, sharesSlot] = [sharedBytes(count), sharedBytes(count)];
  const order = sortedRows(slots, ids);
  for (const [place, storage] of order.entries()) {
    if (slots[storage] > baseSlot) parts[storage] = 1;
    if (slots[storage] === slots[order[place + 1]]) sharesSlot[storage] = sharesSlot[order[place + 1]] = 1;
  }
  return { slots, ids, parts, sharesSlot, byWriteVersion };
}

/**
 * Decides which record of one pubkey is the account. The highest slot wins. Within one storage the later record wins,
 * or up to Solana 1.14 the higher write version. Between storages of one slot the higher write version wins, and then
 * the higher id. Candidates must be added in archive order, so that only a few have to be remembered.
 */
export class DuplicateResolver<C extends Candidate> {
  /** How many records were superseded by another in their own storage. */
  repeatsInFile = 0;
  /** How many records were superseded in their slot although nothing says that they are older. */
  ties = 0;
  readonly #rules: DuplicateRules;
  readonly #listener: SupersessionListener<C> | undefined;
  #ofFile: C | undefined;
  readonly #ofSharedSlots = new Map<bigint, C>();
  readonly #ofParts: (C | undefined)[] = [undefined, undefined];

  constructor(rules: DuplicateRules, listener?: SupersessionListener<C>) {
    this.#rules = rules;
    this.#listener = listener;
  }

  add(candidate: C): void {
    const rival = this.#ofFile;
    if (rival?.storage !== candidate.storage) {
      this.#endFile();
      this.#ofFile = candidate;
      return;
    }
    const byWriteVersion = this.#rules.byWriteVersion[this.#rules.parts[rival.storage]];
    const rivalWins = byWriteVersion && rival.writeVersion > candidate.writeVersion;
    this.repeatsInFile++;
    if (rival.writeVersion === candidate.writeVersion) this.ties++;
    this.#ofFile = this.#settle(rival, candidate, rivalWins, SUPERSEDED_IN_SLOT);
  }

  /** Returns the latest record, and is then ready for the next pubkey. */
  finish(): C | undefined {
    this.#endFile();
    if (this.#ofSharedSlots.size > 0) {
      for (const candidate of this.#ofSharedSlots.values()) this.#endSlot(candidate);
      this.#ofSharedSlots.clear();
    }
    const base = this.#ofParts[0];
    const incremental = this.#ofParts[1];
    this.#ofParts[0] = this.#ofParts[1] = undefined;
    return base && incremental
      ? this.#settle(base, incremental, false, SUPERSEDED_BY_INCREMENTAL)
      : (base ?? incremental);
  }

  #settle(rival: C, candidate: C, rivalWins: boolean, tag: number): C {
    this.#listener?.superseded(rivalWins ? candidate : rival, tag);
    return rivalWins ? rival : candidate;
  }

  #endFile(): void {
    const candidate = this.#ofFile;
    this.#ofFile = undefined;
    if (candidate && this.#rules.sharesSlot[candidate.storage]) this.#addToSharedSlot(candidate);
    else if (candidate) this.#endSlot(candidate);
  }

  #addToSharedSlot(candidate: C): void {
    const { slots, ids } = this.#rules;
    const slot = slots[candidate.storage];
    const rival = this.#ofSharedSlots.get(slot);
    if (!rival) {
      this.#ofSharedSlots.set(slot, candidate);
      return;
    }
    const tied = rival.writeVersion === candidate.writeVersion;
    if (tied) this.ties++;
    const rivalWins = tied ? ids[rival.storage] > ids[candidate.storage] : rival.writeVersion > candidate.writeVersion;
    this.#ofSharedSlots.set(slot, this.#settle(rival, candidate, rivalWins, SUPERSEDED_IN_SLOT));
  }

  #endSlot(candidate: C): void {
    const { slots, parts } = this.#rules;
    const part = parts[candidate.storage];
    const rival = this.#ofParts[part];
    this.#ofParts[part] = rival
      ? this.#settle(rival, candidate, slots[rival.storage] > slots[candidate.storage], SUPERSEDED_BY_LATER_SLOT)
      : candidate;
  }
}

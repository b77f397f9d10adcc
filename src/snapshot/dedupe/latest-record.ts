import { SUPERSEDED_BY_INCREMENTAL, SUPERSEDED_BY_LATER_SLOT, SUPERSEDED_IN_SLOT } from '../scan/batch.js';

/** One record of a pubkey. */
export interface Candidate {
  slot: bigint;
  storage: number;
  offset: number;
  writeVersion: bigint;
}

/** What the resolver must know of the snapshot. */
export interface DuplicateRules {
  /** The id of each storage. */
  ids: BigUint64Array;
  /** The number of the incremental's first storage, or Infinity. */
  incrementalStart: number;
  /** For each part, whether write versions order the records within one file. */
  byWriteVersion: boolean[];
}

/**
 * Decides which record of one pubkey is the account. The highest slot wins. Within one file the later record does, or up
 * to 1.14 the higher write version. Between files of one slot the higher write version does, and then the higher id.
 * Candidates enter in the order of slot, storage and offset, so that three are enough to remember.
 */
export class DuplicateResolver<C extends Candidate> {
  /** Records that lost to another in their own file. */
  repeatsInFile = 0;
  /** Records that lost in their slot although nothing says that they are older. */
  ties = 0;
  readonly #rules: DuplicateRules;
  readonly #onSuperseded: (superseded: C, tag: number) => void;
  #ofFile: C | undefined;
  #ofSlot: C | undefined;
  #ofEarlierSlots: C | undefined;

  constructor(rules: DuplicateRules, onSuperseded: (superseded: C, tag: number) => void = () => {}) {
    this.#rules = rules;
    this.#onSuperseded = onSuperseded;
  }

  add(candidate: C): void {
    const rival = this.#ofFile;
    if (rival?.storage === candidate.storage) {
      const byWriteVersion = this.#rules.byWriteVersion[+this.#isIncremental(rival)];
      this.repeatsInFile++;
      if (rival.writeVersion === candidate.writeVersion) this.ties++;
      this.#ofFile = this.#settle(rival, candidate, byWriteVersion && rival.writeVersion > candidate.writeVersion);
      return;
    }
    this.#endFile();
    if (rival && rival.slot !== candidate.slot) this.#endSlot();
    this.#ofFile = candidate;
  }

  /** Returns the winner, and is ready for the next pubkey. */
  finish(): C | undefined {
    this.#endFile();
    this.#endSlot();
    const winner = this.#ofEarlierSlots;
    this.#ofEarlierSlots = undefined;
    return winner;
  }

  #isIncremental({ storage }: C): boolean {
    return storage >= this.#rules.incrementalStart;
  }

  #settle(earlier: C, later: C, earlierWins: boolean): C {
    this.#onSuperseded(earlierWins ? later : earlier, SUPERSEDED_IN_SLOT);
    return earlierWins ? earlier : later;
  }

  #endFile(): void {
    const [rival, candidate] = [this.#ofSlot, this.#ofFile];
    this.#ofFile = undefined;
    this.#ofSlot = candidate ?? rival;
    if (!rival || !candidate) return;
    const tied = rival.writeVersion === candidate.writeVersion;
    if (tied) this.ties++;
    const { ids } = this.#rules;
    const rivalWins = tied ? ids[rival.storage] > ids[candidate.storage] : rival.writeVersion > candidate.writeVersion;
    this.#ofSlot = this.#settle(rival, candidate, rivalWins);
  }

  #endSlot(): void {
    const [earlier, later] = [this.#ofEarlierSlots, this.#ofSlot];
    this.#ofSlot = undefined;
    this.#ofEarlierSlots = later ?? earlier;
    if (!earlier || !later) return;
    const crossesParts = this.#isIncremental(later) && !this.#isIncremental(earlier);
    this.#onSuperseded(earlier, crossesParts ? SUPERSEDED_BY_INCREMENTAL : SUPERSEDED_BY_LATER_SLOT);
  }
}

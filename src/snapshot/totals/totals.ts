import { type FormName, noteForm } from '../../bank/hash-forms.js';
import { toHex } from '../../binary/bytes.js';
import type { Stakes } from '../../codecs/wire/stakes.js';
import { addLattice, LATTICE_SIZE } from '../../hashing/lattice.js';
import { borrowAccount } from '../../records/layout.js';
import type { Context } from '../../runtime/context.js';
import { Sorter } from '../../sort/sorter.js';
import type { SlottedAccount } from '../dedupe/lookup.js';
import type { BatchTotals, CopiedRecord, GroupTotals, TotalsRequest } from './batch-totals.js';
import { ADDED, GROUPS, ownGroupOf, UNCHANGED } from './groups.js';
import { LEAF_SIZE, type StoredHashes } from './leaves.js';
import { merkleRoots } from './roots.js';
import { StorageSizes } from './sizes.js';
import { AUDIT_ENTRY_SIZE, auditStakes, type StakesAudit } from './stakes-audit.js';
import { addTallies, emptyTally, type Tally } from './tally.js';

/** What the accounts come to as of one part. A hash is present if the request asked for it. */
export interface StateTotals {
  tally: Tally;
  lattice?: Uint8Array;
  accountsHash?: Uint8Array;
  deltaHash?: Uint8Array;
  /** One of the watched accounts, if it is live. */
  account(pubkey: Uint8Array): SlottedAccount | undefined;
}

export interface Totals {
  /** For each part. The last is the state of the snapshot. */
  states: StateTotals[];
  /** Over the incremental's own records. */
  incrementalHash?: Uint8Array;
  incrementalLeaves?: number;
  incrementalLamports: bigint;
  storedHashes: StoredHashes;
  stakes: StakesAudit;
  /** If there are more than memory should hold, `complete` is false. */
  strays: { accounts: SlottedAccount[]; complete: boolean };
  sizes: StorageSizes;
}

const MOST_STRAY_BYTES = 32 * 2 ** 20;

function accountOf({ record, slot }: CopiedRecord): SlottedAccount {
  return { ...borrowAccount(record, 0), slot };
}

/** Adds up the totals of batches. */
export class TotalsAccumulator {
  readonly #request: TotalsRequest;
  readonly #groups: Required<GroupTotals>[] = Array.from({ length: GROUPS }, () => ({
    tally: emptyTally(),
    lattice: new Uint8Array(LATTICE_SIZE),
    watched: [],
  }));
  readonly #storedHashes: StoredHashes = { forms: {}, missing: 0, wrong: 0 };
  readonly #leaves: Sorter;
  readonly #auditEntries: Sorter;
  readonly #sizes: StorageSizes;
  readonly #strays: SlottedAccount[] = [];
  #strayBytes = 0;

  constructor(context: Context, request: TotalsRequest, storages: number) {
    this.#request = request;
    this.#leaves = new Sorter(context, LEAF_SIZE);
    this.#auditEntries = new Sorter(context, AUDIT_ENTRY_SIZE);
    this.#sizes = new StorageSizes(storages);
  }

  add(batch: BatchTotals): void {
    for (const [index, group] of batch.groups.entries()) {
      if (!group) continue;
      const total = this.#groups[index];
      total.tally = addTallies(total.tally, group.tally);
      if (group.lattice) addLattice(total.lattice, group.lattice);
      total.watched.push(...group.watched);
    }
    if (batch.leaves) this.#leaves.add(batch.leaves);
    if (batch.storedHashes) this.#addStoredHashes(batch.storedHashes);
    for (const entries of batch.auditEntries) this.#auditEntries.add(entries);
    this.#sizes.add(batch.sizes);
    for (const stray of batch.strays) {
      this.#strayBytes += stray.record.length;
      if (this.#strayBytes <= MOST_STRAY_BYTES) this.#strays.push(accountOf(stray));
    }
  }

  /** `stakes` is the cache to audit. */
  async finish(parts: number, stakes: Stakes): Promise<Totals> {
    const { leaves, lattice } = this.#request;
    const roots = leaves && (await merkleRoots(this.#leaves.sorted(), parts));
    const wholeRoots = leaves?.everySlot ? roots : undefined;
    const stateOf = (part: number): StateTotals => {
      const [common, own] = [this.#groups[UNCHANGED], this.#groups[ownGroupOf(part)]];
      addLattice(own.lattice, common.lattice);
      const accounts = [...common.watched, ...own.watched].map(accountOf);
      const byKey = new Map(accounts.map((account) => [toHex(account.pubkey), account]));
      return {
        tally: addTallies(common.tally, own.tally),
        lattice: lattice && own.lattice,
        accountsHash: wholeRoots?.accounts[part],
        deltaHash: roots?.delta[part],
        account: (pubkey) => byKey.get(toHex(pubkey)),
      };
    };
    return {
      states: Array.from({ length: parts }, (_, part) => stateOf(part)),
      incrementalHash: wholeRoots?.incremental,
      incrementalLeaves: wholeRoots?.incrementalLeaves,
      incrementalLamports: this.#groups[ADDED].tally.lamports,
      storedHashes: this.#storedHashes,
      stakes: await auditStakes(this.#auditEntries, stakes),
      strays: { accounts: this.#strays, complete: this.#strayBytes <= MOST_STRAY_BYTES },
      sizes: this.#sizes,
    };
  }

  #addStoredHashes({ forms, missing, wrong, firstWrong }: StoredHashes): void {
    const total = this.#storedHashes;
    for (const [form, { first, last }] of Object.entries(forms)) {
      noteForm(total.forms, form as FormName, first);
      noteForm(total.forms, form as FormName, last);
    }
    total.missing += missing;
    total.wrong += wrong;
    total.firstWrong ??= firstWrong;
  }
}

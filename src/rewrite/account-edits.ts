import { toHex } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import type { Account } from '../records/layout.js';
import type { StateTotals } from '../snapshot/totals/totals.js';
import type { AccountSubset } from './account-subset.js';

/** How the accounts of the new snapshot differ from those of the old. */
export class AccountEdits {
  /** This is undefined if every account is kept. */
  subset: AccountSubset | undefined;
  dropsPools = false;
  /** Writing a new record for an unchanged account does not set this. */
  #changed = false;
  readonly #source: StateTotals;
  readonly #stored = new Map<string, Account>();
  readonly #removed = new Map<string, Uint8Array>();

  constructor(source: StateTotals) {
    this.#source = source;
  }

  /** Returns the account after the edits so far. Only accounts that were watched during the checks, or put, are found. */
  get(pubkey: Uint8Array): Account | undefined {
    const key = toHex(pubkey);
    if (this.#removed.has(key)) return undefined;
    const original = this.#source.account(pubkey);
    const isKept = original && this.isInSubset(pubkey, original.owner, original.data);
    return this.#stored.get(key) ?? (isKept ? original : undefined);
  }

  /** `data` may be left out for an account that is no token account. */
  isInSubset(pubkey: Uint8Array, owner: Uint8Array, data?: Uint8Array): boolean {
    return !this.subset || this.subset.has(pubkey, owner, data);
  }

  touches(pubkey: Uint8Array): boolean {
    return this.#stored.has(toHex(pubkey)) || this.#removed.has(toHex(pubkey));
  }

  put(account: Account): void {
    this.#changed = true;
    this.storeAnew(account);
  }

  /** Writes a new record for an account that stays as it is. */
  storeAnew(account: Account): void {
    this.#removed.delete(toHex(account.pubkey));
    this.#stored.set(toHex(account.pubkey), account);
  }

  remove(pubkey: Uint8Array): void {
    this.#changed = true;
    this.hide(pubkey);
  }

  /** Writes a tombstone into an incremental archive, so that the full archive's record of the account does not count. */
  hide(pubkey: Uint8Array): void {
    this.#stored.delete(toHex(pubkey));
    this.#removed.set(toHex(pubkey), pubkey);
  }

  get stored(): Account[] {
    return [...this.#stored.values()];
  }

  get removed(): Uint8Array[] {
    return [...this.#removed.values()];
  }

  /** Returns the pubkeys whose old records are all dropped. */
  touched(): KeyTable {
    return KeyTable.of([...this.stored.map(({ pubkey }) => pubkey), ...this.removed]);
  }

  get changesState(): boolean {
    return this.#changed || this.dropsPools || this.subset !== undefined;
  }
}

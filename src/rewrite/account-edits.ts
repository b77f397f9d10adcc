import { toHex } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import type { Account } from '../records/layout.js';
import type { StateTotals } from '../snapshot/totals/totals.js';

/** How the accounts of the new snapshot differ from those of the old. */
export class AccountEdits {
  subset: { owners: KeyTable; pubkeys: KeyTable } | undefined;
  dropsPools = false;
  /** False as long as accounts have at most been stored anew. */
  #changed = false;
  readonly #source: StateTotals;
  readonly #stored = new Map<string, Account>();
  readonly #removed = new Map<string, Uint8Array>();

  constructor(source: StateTotals) {
    this.#source = source;
  }

  /** The account as it stands after the edits so far. It must be one that was watched or has been put. */
  get(pubkey: Uint8Array): Account | undefined {
    const key = toHex(pubkey);
    if (this.#removed.has(key)) return undefined;
    const original = this.#source.account(pubkey);
    return this.#stored.get(key) ?? (original && this.isInSubset(pubkey, original.owner) ? original : undefined);
  }

  isInSubset(pubkey: Uint8Array, owner: Uint8Array): boolean {
    return !this.subset || this.subset.owners.has(owner) || this.subset.pubkeys.has(pubkey);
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

  /** Makes sure that an account which does not exist stays so, whatever an archive underneath holds. */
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

  /** The pubkeys whose old records are all dropped. */
  touched(): KeyTable {
    return KeyTable.of([...this.stored.map(({ pubkey }) => pubkey), ...this.removed]);
  }

  get changesState(): boolean {
    return this.#changed || this.dropsPools || this.subset !== undefined;
  }
}

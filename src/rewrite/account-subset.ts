// This file also runs on the workers, which test every record against the subset.
import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../bank/addresses.js';
import { viewOf } from '../binary/bytes.js';
import { isTokenAccountAt, TOKEN_MINT } from '../decoders/token.js';
import { KeyTable, type SharedKeys } from '../records/key-table.js';
import { dataLengthAt, encodeRecord, HEADER_SIZE, OWNER, PUBKEY } from '../records/layout.js';

const TOKEN_OWNERS = KeyTable.of([TOKEN_PROGRAM, TOKEN_2022_PROGRAM]);

interface SubsetKeys<Keys> {
  owners: Keys;
  pubkeys: Keys;
  mints: Keys;
}

/** An `AccountSubset` as it goes to a worker. */
export type SharedSubset = SubsetKeys<SharedKeys>;

/** The accounts that a rewrite keeps: those with one of the owners or pubkeys, and the token accounts of the mints. */
export class AccountSubset {
  readonly owners: KeyTable;
  readonly pubkeys: KeyTable;
  readonly mints: KeyTable;

  constructor({ owners, pubkeys, mints }: SubsetKeys<KeyTable>) {
    this.owners = owners;
    this.pubkeys = pubkeys;
    this.mints = mints;
  }

  static from({ owners, pubkeys, mints }: SharedSubset): AccountSubset {
    return new AccountSubset({
      owners: new KeyTable(owners),
      pubkeys: new KeyTable(pubkeys),
      mints: new KeyTable(mints),
    });
  }

  share(): SharedSubset {
    return { owners: this.owners.share(), pubkeys: this.pubkeys.share(), mints: this.mints.share() };
  }

  /** Whether the record that starts at `at` is kept. `view` covers the same bytes as `records`. */
  hasRecordAt(records: Uint8Array, view: DataView, at: number): boolean {
    if (this.owners.find(view, at + OWNER) >= 0 || this.pubkeys.find(view, at + PUBKEY) >= 0) return true;
    return (
      this.mints.size > 0 &&
      TOKEN_OWNERS.find(view, at + OWNER) >= 0 &&
      isTokenAccountAt(records, at + HEADER_SIZE, dataLengthAt(view, at)) &&
      this.mints.find(view, at + HEADER_SIZE + TOKEN_MINT) >= 0
    );
  }

  /** `data` may be left out for an account that is no token account. */
  has(pubkey: Uint8Array, owner: Uint8Array, data?: Uint8Array): boolean {
    if (this.owners.has(owner) || this.pubkeys.has(pubkey)) return true;
    if (!data || this.mints.size === 0) return false;
    const record = encodeRecord({ pubkey, owner, data, lamports: 1n, executable: false, rentEpoch: 0n });
    return this.hasRecordAt(record, viewOf(record), 0);
  }
}

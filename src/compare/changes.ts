/** How B differs from A in one place. */
export type ChangeKind = 'added' | 'removed' | 'changed';

/** A field of the manifest or the status cache that differs. */
export interface FieldChange {
  /** The field, such as `bank.hardForks[0].slot`. */
  path: string;
  /** Whether only B has the field, only A, or both with different values. */
  change: ChangeKind;
  /** The value in A, as `inspect --manifest` spells it. It is left out for a list or a struct. */
  a?: string | number | boolean | null;
  /** The value in B, spelled in the same way. */
  b?: string | number | boolean | null;
}

/** An account as one of the two snapshots has it, without its data. */
export interface AccountSide {
  /** The balance, as a decimal string. */
  lamports: string;
  /** The owning program, in base58. */
  owner: string;
  /** Whether the account is a program. */
  executable: boolean;
  /** The account's rent epoch, as a decimal string. */
  rentEpoch: string;
  /** The slot of the storage that holds the account. It is not compared. */
  slot: string;
  /** The size of the data in bytes. */
  dataLength: number;
}

/** A live account that differs. */
export interface AccountChange {
  /** The account's address, in base58. */
  pubkey: string;
  /** Whether only B has the account, only A, or both with different content. */
  change: ChangeKind;
  /** The parts of a changed account that differ. */
  fields?: ('lamports' | 'owner' | 'executable' | 'rentEpoch' | 'dataLength' | 'data')[];
  /** The byte ranges in which the data differs. */
  ranges?: {
    /** The offset of the first byte that differs. */
    start: number;
    /** The offset just past the last one. */
    end: number;
  }[];
  /** The account in A, unless it was added. */
  a?: AccountSide;
  /** The account in B, unless it was removed. */
  b?: AccountSide;
}

/** How many live accounts fall into each class. */
export interface AccountCounts {
  /** Accounts that only B has. */
  added: number;
  /** Accounts that only A has. */
  removed: number;
  /** Accounts that both have, with different content. */
  changed: number;
  /** Accounts that are the same in both. */
  unchanged: number;
}

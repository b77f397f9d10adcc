import { z } from 'zod';
import { base58Key, count, decimal, type FieldsOf } from '../../schema/options.js';

/** The sums over the live accounts of one owner. */
interface OwnerStats {
  /** The owning program, in base58. */
  owner: string;
  /** How many accounts it owns. */
  accounts: number;
  /** The size of their data. */
  dataBytes: number;
  /** Their lamports, as a decimal string. */
  lamports: string;
}

/** The sums over one kind of record. */
interface RecordStats {
  /** How many such records the storages hold. */
  count: number;
  /** Their size with headers, as in an AppendVec. */
  bytes: number;
}

/** The statistics of a snapshot's accounts. No hash is checked for them. */
export interface Stats {
  /** How many accounts exist at the snapshot's slot. */
  liveAccounts: number;
  /** The size of those accounts' data. */
  liveDataBytes: number;
  /** The total of their lamports, as a decimal string. */
  lamports: string;
  /** How many different owners they have. */
  owners: number;
  /** The owners that rank highest by each measure, the largest first. */
  largestOwners: {
    /** The owners with the most accounts. */
    byAccounts: OwnerStats[];
    /** The owners with the most data. */
    byDataBytes: OwnerStats[];
    /** The owners with the most lamports. */
    byLamports: OwnerStats[];
  };
  /** A histogram of the accounts' data lengths, in classes that double. */
  dataSizes: {
    /** The shortest length in the class. */
    from: number;
    /** The longest length in the class. */
    to: number;
    /** How many accounts fall into the class. */
    accounts: number;
    /** The size of their data. */
    dataBytes: number;
  }[];
  /** Every stored record is of one of these three kinds. */
  records: {
    /** The latest record of each account that exists. */
    live: RecordStats;
    /** Records that a later one has replaced. */
    superseded: RecordStats;
    /** The latest records of deleted accounts. */
    tombstones: RecordStats;
  };
  /** How many bytes of records `migrate` would drop with `compact`, before compression. */
  compactSavesBytes: number;
  /** Oddities of the storages, and signs that the accounts are not the bank's. */
  warnings: string[];
}

const owners = z.array(z.object({ owner: base58Key, accounts: count, dataBytes: count, lamports: decimal }));
const records = z.object({ count, bytes: count });

export const stats = z.object({
  liveAccounts: count,
  liveDataBytes: count,
  lamports: decimal,
  owners: count,
  largestOwners: z.object({ byAccounts: owners, byDataBytes: owners, byLamports: owners }),
  dataSizes: z.array(z.object({ from: count, to: count, accounts: count, dataBytes: count })),
  records: z.object({ live: records, superseded: records, tombstones: records }),
  compactSavesBytes: count,
  warnings: z.array(z.string()),
} satisfies FieldsOf<Stats>);

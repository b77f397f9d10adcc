import { copyOf, viewOf } from '../binary/bytes.js';
import { type Account, type AccountInfo, borrowAccount, dataLengthAt, HEADER_SIZE } from './layout.js';

/** A record, perhaps borrowed, and the slot of its storage. */
export interface FoundRecord {
  record: Uint8Array;
  slot: bigint;
}

/** An account as a snapshot holds it, without its data. */
export interface SnapshotAccountInfo extends AccountInfo {
  /** The slot of the storage that holds the account. It can be later than the account's last change. */
  slot: bigint;
}

/** An account as a snapshot holds it, with its data. */
export interface SnapshotAccount extends SnapshotAccountInfo, Account {}

/** The result owns its memory. Given only a header, it has no data. */
export function accountOf({ record, slot }: FoundRecord): SnapshotAccount {
  const own = copyOf(record);
  const { pubkey, lamports, owner, executable, rentEpoch, data } = borrowAccount(own, 0);
  return { pubkey, lamports, owner, executable, rentEpoch, slot, dataLength: dataLengthAt(viewOf(own), 0), data };
}

export function accountInfoOf({ record, slot }: FoundRecord): SnapshotAccountInfo {
  const { data: _, ...info } = accountOf({ record: record.subarray(0, HEADER_SIZE), slot });
  return info;
}

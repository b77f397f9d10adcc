import { viewOf } from '../binary/bytes.js';
import {
  dataLengthAt,
  EXECUTABLE,
  HEADER_SIZE,
  KEY_SIZE,
  LAMPORTS,
  OWNER,
  PUBKEY,
  RENT_EPOCH,
} from '../records/layout.js';

/** Which of the optional fields an account's hash covers. */
export interface MessageForm {
  slot: boolean;
  rentEpoch: boolean;
  owner: boolean;
}

/** The bytes that are hashed for a record, in order. The parts are views of `records` and of `slot`. */
export function messageParts(records: Uint8Array, at: number, form: MessageForm, slot?: Uint8Array): Uint8Array[] {
  const field = (start: number, size: number) => records.subarray(at + start, at + start + size);
  return [
    field(LAMPORTS, 8),
    ...(form.slot && slot ? [slot] : []),
    ...(form.rentEpoch ? [field(RENT_EPOCH, 8)] : []),
    field(HEADER_SIZE, dataLengthAt(viewOf(records), at)),
    field(EXECUTABLE, 1),
    ...(form.owner ? [field(OWNER, KEY_SIZE)] : []),
    field(PUBKEY, KEY_SIZE),
  ];
}

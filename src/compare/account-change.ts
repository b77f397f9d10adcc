import { equal, viewOf } from '../binary/bytes.js';
import type { FoundRecord } from '../records/found-record.js';
import { dataLengthAt, EXECUTABLE, HEADER_SIZE, LAMPORTS, OWNER, PUBKEY, RENT_EPOCH } from '../records/layout.js';
import { LONGEST_KEY_TEXT, writeKeyDigits } from '../text/key-digits.js';
import type { AccountChange, AccountSide } from './changes.js';

/** Ten megabytes can differ in millions of places. The last range then reaches to the last difference. */
const MOST_RANGES = 1000;
const HEADER_FIELDS = ['lamports', 'owner', 'executable', 'rentEpoch', 'dataLength'] as const;

const text = Buffer.alloc(LONGEST_KEY_TEXT);
const textView = viewOf(text);

function keyText(view: DataView, at: number): string {
  return text.toString('latin1', 0, writeKeyDigits(view, at, textView, 0));
}

function sideOf({ record, slot }: FoundRecord): AccountSide {
  const view = viewOf(record);
  return {
    lamports: `${view.getBigUint64(LAMPORTS, true)}`,
    owner: keyText(view, OWNER),
    executable: record[EXECUTABLE] === 1,
    rentEpoch: `${view.getBigUint64(RENT_EPOCH, true)}`,
    slot: `${slot}`,
    dataLength: dataLengthAt(view, 0),
  };
}

/** Bytes that only the longer one has count as different. */
function differingRanges(a: Uint8Array, b: Uint8Array): NonNullable<AccountChange['ranges']> {
  const ranges: { start: number; end: number }[] = [];
  const note = (start: number, end: number) => {
    const last = ranges.at(-1);
    if (last && (last.end === start || ranges.length === MOST_RANGES)) last.end = end;
    else ranges.push({ start, end });
  };
  if (equal(a, b)) return ranges;
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) if (a[at] !== b[at]) note(at, at + 1);
  if (a.length !== b.length) note(shared, Math.max(a.length, b.length));
  return ranges;
}

/** Describes an account that only one side has. The header of its record is enough for that. */
export function loneAccount(found: FoundRecord, side: number): AccountChange {
  const pubkey = keyText(viewOf(found.record), PUBKEY);
  return side === 0 ? { pubkey, change: 'removed', a: sideOf(found) } : { pubkey, change: 'added', b: sideOf(found) };
}

export function changedAccount(left: FoundRecord, right: FoundRecord): AccountChange {
  const [a, b] = [sideOf(left), sideOf(right)];
  const ranges = differingRanges(left.record.subarray(HEADER_SIZE), right.record.subarray(HEADER_SIZE));
  const fields = HEADER_FIELDS.filter((field) => a[field] !== b[field]);
  const pubkey = keyText(viewOf(left.record), PUBKEY);
  return { pubkey, change: 'changed', fields: ranges.length > 0 ? [...fields, 'data'] : fields, ranges, a, b };
}

import { U64_MAX } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import { type Json, toJson } from '../text/json.js';

/** Anyone can write a token's name, so the text is kept to ASCII: a terminal would act on control characters. */
export function asciiJson(value: Json): string {
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return toJson(value).replace(/[\u007f-\uffff]/g, escaped);
}

/** A sum over edited accounts can exceed a u64, and a binary format would wrap it around. */
export function checkedU64(value: bigint): bigint {
  if (value <= U64_MAX) return value;
  throw new SnapcodecError('CANNOT_CONVERT', `the sum ${value} does not fit this format's 64 bits; use ndjson or csv`);
}

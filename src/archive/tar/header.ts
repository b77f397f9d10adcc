import { bufferOf } from '../../binary/bytes.js';
import { type ErrorPlace, SnapcodecError } from '../../errors.js';

export const BLOCK = 512;

export interface Header {
  name: string;
  /** The type flag. NUL, an old spelling of a file, reads as `0`. */
  flag: string;
  /** The number of bytes that follow in the archive, without padding. */
  size: number;
}

export function badTar(reason: string, place?: ErrorPlace): SnapcodecError {
  return new SnapcodecError('BAD_TAR', reason, place);
}

export function paddingAfter(size: number): number {
  return -size & (BLOCK - 1);
}

/** Text that ends at a NUL, or with its field. */
export function textAt(bytes: Uint8Array, start: number, length: number): string {
  let end = start;
  while (end < start + length && bytes[end] !== 0) end++;
  return bufferOf(bytes).toString('utf8', start, end);
}

function octalAt(block: Uint8Array, start: number, end: number): number {
  let at = start;
  let value = 0;
  while (at < end && block[at] === 0x20) at++;
  for (; at < end && block[at] >> 3 === 0x30 >> 3; at++) value = value * 8 + (block[at] & 7);
  while (at < end && block[at] === 0x20) at++;
  return at === end || block[at] === 0 ? value : Number.NaN;
}

/** A size or an offset of 12 bytes: octal text, or big-endian binary if the top bit is set. */
export function sizeAt(block: Uint8Array, start: number): number {
  const value =
    block[start] & 0x80
      ? block.subarray(start + 1, start + 12).reduce((sum, byte) => sum * 256 + byte, block[start] & 0x7f)
      : octalAt(block, start, start + 12);
  if (!Number.isSafeInteger(value)) throw badTar('a size in a tar header is not a number below 2^53');
  return value;
}

function checksumHolds(block: Uint8Array): boolean {
  let sum = 8 * 0x20;
  for (let at = 0; at < 148; at++) sum += block[at];
  for (let at = 156; at < BLOCK; at++) sum += block[at];
  return sum === octalAt(block, 148, 156);
}

const FIRST_NAMES = ['version\0', 'snapshots', 'accounts', './', 'PaxHeader', 'pax_global_header', 'genesis.bin'];

/** Whether `head` opens a tar, even one that is damaged or cut short. */
export function looksLikeTar(head: Uint8Array): boolean {
  if (head.length >= BLOCK) return textAt(head, 257, 5) === 'ustar' || checksumHolds(head);
  const name = bufferOf(head).toString('latin1', 0, 100);
  const padded = /^[!-~]+\0+$/.test(name);
  return name !== '' && ((padded && name.length === 100) || FIRST_NAMES.some((first) => opens(name, first, padded)));
}

function opens(name: string, first: string, padded: boolean): boolean {
  return first.startsWith(name) || (name.startsWith(first) && (padded || /^[!-~]+$/.test(name)));
}

export function parseHeader(block: Uint8Array): Header {
  if (!checksumHolds(block)) throw badTar('a tar header does not match its checksum');
  const name = textAt(block, 0, 100);
  // Where POSIX has the prefix, GNU has times and the sparse map. Its magic ends in a space.
  const prefix = block[345] !== 0 && textAt(block, 257, 6) === 'ustar' ? `${textAt(block, 345, 155)}/` : '';
  return { name: prefix + name, flag: String.fromCharCode(block[156] || 0x30), size: sizeAt(block, 124) };
}

/** The records of a PAX header that matter to us, in order, since a key may repeat. Each is `LENGTH KEY=VALUE\n`. */
export function parsePaxRecords(body: Uint8Array): [string, string][] {
  const bytes = bufferOf(body);
  const records: [string, string][] = [];
  for (let at = 0; at < bytes.length; ) {
    const space = bytes.indexOf(' ', at);
    const end = at + decimal(bytes.toString('latin1', at, Math.max(at, space)));
    const equals = bytes.indexOf('=', space);
    if (equals < 0 || equals >= end || bytes[end - 1] !== 0x0a) throw badTar('a PAX record is malformed');
    const key = bytes.toString('latin1', space + 1, equals);
    if (/^(path$|size$|GNU\.sparse\.)/.test(key)) records.push([key, bytes.toString('utf8', equals + 1, end - 1)]);
    at = end;
  }
  return records;
}

export function decimal(text: string | undefined): number {
  const value = /^\d+$/.test(text ?? '') ? Number(text) : Number.NaN;
  if (!Number.isSafeInteger(value)) throw badTar('a number in a PAX header is missing or malformed');
  return value;
}

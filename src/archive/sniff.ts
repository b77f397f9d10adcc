import { bufferOf, isZero, toHex } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';
import type { Compression } from './names.js';
import { looksLikeTar } from './tar/header.js';

/** Patterns for the first bytes in hex. A zstd stream may open with a skippable frame. */
const MAGICS: [Compression, RegExp, string][] = [
  ['zstd', /^28b52ffd/, '28b52ffd'],
  ['zstd', /^5.2a4d18/, '502a4d18'],
  ['lz4', /^04224d18/, '04224d18'],
  ['bzip2', /^425a683[1-9]/, '425a6839'],
  ['gzip', /^1f8b/, '1f8b'],
];

const STRANGERS: [RegExp, string][] = [
  [/^(ï»¿)?\s*</, 'an HTML or XML page, as a server sends in place of a file'],
  [/^(ï»¿)?\s*[{[]\s*["{[\]}\d]/, 'JSON, as a server sends in place of a file'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer to a file that was not fetched'],
  [/^PK[^ -~]{2}/, 'a zip file'],
  [/^ý7zXZ/, 'an xz file'],
  [/^[ -~\s]+$/, 'text'],
];

/** The compression whose magic opens `head`, or whose magic `head` is the start of: the decoder will report the cut. */
export function compressionByMagic(head: Uint8Array): Compression | undefined {
  const hex = toHex(head.subarray(0, 4));
  return hex === '' ? undefined : MAGICS.find(([, magic, sample]) => magic.test(hex + sample.slice(hex.length)))?.[0];
}

/** Tells the compression from the first 512 bytes, or all if there are fewer. */
export function sniffCompression(head: Uint8Array): Compression {
  const compression = compressionByMagic(head) ?? (looksLikeTar(head) ? 'none' : undefined);
  if (!compression) throw new SnapcodecError('NOT_A_SNAPSHOT', `not an archive: it ${describeContent(head)}`);
  return compression;
}

/** Finishes the sentence "it ...". */
export function describeContent(head: Uint8Array): string {
  if (head.length === 0) return 'is empty';
  if (isZero(head)) return 'begins with zeros only';
  const text = bufferOf(head).toString('latin1');
  const kind = STRANGERS.find(([pattern]) => pattern.test(text))?.[1];
  if (kind) return `looks like ${kind}`;
  const compression = head.length >= 4 && compressionByMagic(head);
  return compression
    ? `is compressed again, with ${compression}`
    : `begins with the bytes ${toHex(head.subarray(0, 8))}`;
}

/**
 * A `genesis.bin` begins with its creation time as an i64, whose low bytes can spell any compression's magic. Its high
 * bytes are zero, and so are those of the count of accounts that follows.
 */
export function looksLikeGenesis(head: Uint8Array): boolean {
  if (head.length < 16 || isZero(head, 0, 16) || looksLikeTar(head)) return false;
  return isZero(head, 5, 8) && isZero(head, 12, 16);
}

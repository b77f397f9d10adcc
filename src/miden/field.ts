import { toHex, u64Bytes } from '../binary/bytes.js';
import { SnapcodecError } from '../errors.js';

/** The order of Miden's field. An element of the field is called a felt, and is a bigint below this number. */
export const MODULUS = 2n ** 64n - 2n ** 32n + 1n;

/** Four felts. Hashes, map keys and the values of slots are all words. */
export type Word = readonly [bigint, bigint, bigint, bigint];

/** An entry of a map or a tree. */
export interface WordEntry {
  /** The key. */
  key: Word;
  /** The value. The zero word means that the key is absent. */
  value: Word;
}

/** In a map or a tree, this value means that the key is absent. */
export const ZERO_WORD: Word = Object.freeze([0n, 0n, 0n, 0n] as const);

export function sameWord(a: Word, b: Word): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2] && a[3] === b[3];
}

export function isZeroWord(word: Word): boolean {
  return sameWord(word, ZERO_WORD);
}

export function compareFelts(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Orders words with the last felt as the most significant. */
export function compareWords(a: Word, b: Word): number {
  return compareFelts(a[3], b[3]) || compareFelts(a[2], b[2]) || compareFelts(a[1], b[1]) || compareFelts(a[0], b[0]);
}

/** Sorts items by their keys. Of several with the same key the last one stays, as it does when upstream fills a map. */
export function uniqueByKey<T>(items: Iterable<T>, keyOf: (item: T) => Word): T[] {
  const keyed = Array.from(items, (item) => ({ item, key: keyOf(item) })).sort((a, b) => compareWords(a.key, b.key));
  return keyed
    .filter(({ key }, index) => index + 1 === keyed.length || !sameWord(key, keyed[index + 1].key))
    .map(({ item }) => item);
}

/** Returns what a map holds after these writes, in the order of its keys. */
export function liveEntries(writes: Iterable<WordEntry>): WordEntry[] {
  return uniqueByKey(writes, ({ key }) => key).filter(({ value }) => !isZeroWord(value));
}

/** Returns a word as Miden prints it: `0x` and the hex of its 32 bytes, in which each felt is little-endian. */
export function wordToHex(word: Word): string {
  return `0x${word.map((felt) => toHex(u64Bytes(felt))).join('')}`;
}

/** Reads a decimal or `0x` number. It returns undefined unless the number is a felt. */
export function feltFromText(text: string): bigint | undefined {
  return /^(\d{1,20}|0x[\da-f]{1,16})$/i.test(text) && BigInt(text) < MODULUS ? BigInt(text) : undefined;
}

/** Reads what `wordToHex` writes, with or without `0x`. It returns undefined for any other text. */
export function wordFromHex(text: string): Word | undefined {
  const digits = /^(?:0x)?([\da-f]{64})$/i.exec(text)?.[1];
  if (digits === undefined) return undefined;
  const bytes = Buffer.from(digits, 'hex');
  return wordFrom([0, 8, 16, 24].map((at) => bytes.readBigUInt64LE(at)));
}

function wordFrom(felts: (bigint | undefined)[]): Word | undefined {
  const valid = felts.length === 4 && felts.every((felt) => felt !== undefined && felt < MODULUS);
  return valid ? (felts as unknown as Word) : undefined;
}

/** Reads a word from `0x` and 64 hex digits, or from four felts with commas between them. */
export function parseWord(text: string): Word {
  const trimmed = text.trim();
  const felts = trimmed.replace(/^\[(.*)\]$/s, '$1').split(',');
  const word = wordFromHex(trimmed) ?? wordFrom(felts.map((felt) => feltFromText(felt.trim())));
  if (word) return word;
  throw new SnapcodecError('USAGE', 'not a word', {
    expected: `0x and 64 hex digits, or four numbers such as 1,0,0,0, each below ${MODULUS}`,
    found: JSON.stringify(text),
  });
}

export function checkFelt(felt: bigint): bigint {
  if (typeof felt === 'bigint' && felt >= 0n && felt < MODULUS) return felt;
  throw new SnapcodecError('USAGE', 'not a field element', { expected: `a bigint below ${MODULUS}`, found: `${felt}` });
}

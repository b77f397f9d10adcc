// What the forms of a key file have in common: how a key, a column of keys and a comment are recognized.
import { keyFromBase58 } from '../binary/base58.js';
import { SnapcodecError } from '../errors.js';

export const SEPARATORS = ['\t', ';', ',', '|', '│'];
export const ANY_SEPARATOR = new RegExp(`[${SEPARATORS.join('')}]`);

/** A column with one of these names holds the keys, whatever its cells look like. */
const CERTAIN_NAMES = ['pubkey', 'publickey'];
/** A column with one of these names may also hold labels, as `Wallet` does beside `Wallet Address`. */
const LIKELY_NAMES = ['address', 'account', 'accountaddress', 'accountpubkey', 'walletaddress', 'key', 'wallet'];

/** Anything longer may be a secret key that was given by mistake, which must not end up in a log. */
const LONGEST_SHOWN = 50;

export function badLine(line: number, reason: string): SnapcodecError {
  return new SnapcodecError('USAGE', `line ${line} of the key file: ${reason}`);
}

/** `line` is a function because finding the line of a JSON item is slow, and only an error needs it. */
export function parseKey(value: unknown, line: () => number): Uint8Array {
  const key = typeof value === 'string' ? keyFromBase58(value.trim()) : undefined;
  if (key) return key;
  const shown = typeof value === 'string' && value.length <= LONGEST_SHOWN ? JSON.stringify(value) : 'the value';
  throw badLine(line(), `${shown} is not a pubkey, which is 32 bytes in base58`);
}

/** Base58 changes between capitals, small letters and digits far more often than a name like `associatedTokenAccount`. */
function isMadeOfWords(token: string): boolean {
  return !/\d{5}/.test(token) && 4 * (token.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g)?.length ?? 0) <= token.length;
}

/** Whether the text holds a key, or something that was meant as one but is mistyped or cut short. */
export function hasKey(text: string): boolean {
  return (text.match(/[0-9A-Za-z]{20,}/g) ?? []).some((token) => {
    const looksHarmless = /^\d+$/.test(token) || isMadeOfWords(token);
    return !looksHarmless || keyFromBase58(token) !== undefined;
  });
}

function columnsNamed(wanted: string[], names: string[]): number[] {
  const plain = names.map((name) => name.toLowerCase().replace(/[^a-z]/g, ''));
  return wanted
    .map((name) => plain.findIndex((each) => each === name || each === `${name}s` || each === `${name}es`))
    .filter((column) => column >= 0);
}

export function namesKeys(names: string[]): boolean {
  return columnsNamed([...CERTAIN_NAMES, ...LIKELY_NAMES], names).length > 0;
}

/** Picks the column of a table, or the field of a JSON object, that holds the keys. */
export function keyColumn(names: string[], holdsKeys: (column: number) => boolean): number | undefined {
  return columnsNamed(CERTAIN_NAMES, names)[0] ?? columnsNamed(LIKELY_NAMES, names).find(holdsKeys);
}

/** The fences of a pasted code block count as comments. */
export function startsLikeComment(line: string): boolean {
  return /^\s*(#|\/\/|```)/.test(line);
}

/** Whether a key follows the first separator, so that the text may be the cells of a row rather than a comment. */
export function hasKeyInLaterCell(text: string): boolean {
  const separator = text.search(ANY_SEPARATOR);
  return separator >= 0 && hasKey(text.slice(separator));
}

/** Removes a comment that follows a key. A `#` in a cell, as in `lot # 5,KEY`, starts no comment. */
export function withoutTrailingComment(line: string): string {
  const start = line.search(/ (#|\/\/)/);
  if (start < 0) return line;
  const [before, comment] = [line.slice(0, start), line.slice(start)];
  return hasKey(before) && !comment.includes('"') && !hasKeyInLaterCell(comment) ? before : line;
}

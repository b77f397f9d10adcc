// A fungible faucet describes its token in four felts: the supply, the largest supply, the decimals and the symbol.
import type { Word } from './field.js';
import type { Account } from './model.js';

const LETTERS = 26n;
const A = 'A'.charCodeAt(0);
/** The standard faucet allows 12, but bridged tokens have been stored with 18. */
const MOST_DECIMALS = 18n;

/** A symbol is its letters as a number in base 26, followed by their count as one more digit. */
export function symbolFromFelt(felt: bigint): string | undefined {
  const length = Number(felt % LETTERS);
  if (length < 1 || length > 12 || felt >= LETTERS ** BigInt(length + 1)) return undefined;
  const digit = (place: number) => Number((felt / LETTERS ** BigInt(length - place)) % LETTERS);
  return String.fromCharCode(...Array.from({ length }, (_, place) => A + digit(place)));
}

export function symbolToFelt(text: string): bigint | undefined {
  if (!/^[A-Z]{1,12}$/.test(text)) return undefined;
  const letters = [...text].reduce((sum, letter) => sum * LETTERS + BigInt(letter.charCodeAt(0) - A), 0n);
  return letters * LETTERS + BigInt(text.length);
}

export function isToken(word: Word | undefined): word is Word {
  return word !== undefined && word[2] <= MOST_DECIMALS && symbolFromFelt(word[3]) !== undefined;
}

/** Returns the word in the value slot of this name, if the account has one. */
export function namedValue({ storage }: Account, name: string): Word | undefined {
  const content = storage.find((slot) => slot.name === name)?.content;
  return content?.type === 'value' ? content.value : undefined;
}

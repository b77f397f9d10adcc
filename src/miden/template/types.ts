// The types that a template may name, over all protocols.
import { feltFromText } from '../field.js';

interface FeltType {
  /** Undefined if the felt is no value of the type. */
  show(felt: bigint): string | undefined;
  parse(text: string): bigint | undefined;
}

function below(limit: bigint): FeltType {
  const within = (felt: bigint | undefined) => (felt !== undefined && felt < limit ? felt : undefined);
  return { show: (felt) => within(felt)?.toString(), parse: (text) => within(feltFromText(text)) };
}

/** `names` has each value's name at its place. */
function oneOf(names: (string | undefined)[]): FeltType {
  const show = (felt: bigint | undefined) => names[Number(felt)];
  const parse = (text: string) => (names.includes(text) ? BigInt(names.indexOf(text)) : feltFromText(text));
  return { show, parse: (text) => (show(parse(text)) ? parse(text) : undefined) };
}

const LETTERS = 26n;
const A = 'A'.charCodeAt(0);

/** Its letters as a number in base 26, followed by their count as one more digit. */
const tokenSymbol: FeltType = {
  show(felt) {
    const length = Number(felt % LETTERS);
    if (length < 1 || length > 12 || felt >= LETTERS ** BigInt(length + 1)) return undefined;
    const digit = (place: number) => Number((felt / LETTERS ** BigInt(length - place)) % LETTERS);
    return String.fromCharCode(...Array.from({ length }, (_, place) => A + digit(place)));
  },
  parse(text) {
    if (!/^[A-Z]{1,12}$/.test(text)) return undefined;
    const letters = [...text].reduce((sum, letter) => sum * LETTERS + BigInt(letter.charCodeAt(0) - A), 0n);
    return letters * LETTERS + BigInt(text.length);
  },
};

export const FELT_TYPES = new Map<string, FeltType>([
  ['void', below(1n)],
  ['u8', below(2n ** 8n)],
  ['u16', below(2n ** 16n)],
  ['u32', below(2n ** 32n)],
  ['felt', below(2n ** 64n)],
  ['bool', oneOf(['false', 'true'])],
  ['token_symbol', tokenSymbol],
  ['miden::standards::fungible_faucets::metadata::token_symbol', tokenSymbol],
  ['miden::standards::auth::scheme', oneOf([undefined, 'EcdsaK256Keccak', 'Falcon512Poseidon2'])],
]);

/** Any word is a value of these. A slot keeps only the hash of a public key. */
export const WORD_TYPES = [
  'word',
  'auth::rpo_falcon512::pub_key',
  'auth::ecdsa_k256_keccak::pub_key',
  'miden::standards::auth::falcon512_rpo::pub_key',
  'miden::standards::auth::ecdsa_k256_keccak::pub_key',
  'miden::standards::auth::pub_key',
];

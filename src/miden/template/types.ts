// A template of any protocol may name any of these types.
import { feltFromText } from '../field.js';
import { symbolFromFelt, symbolToFelt } from '../token.js';

interface FeltType {
  /** Returns undefined if the felt is not a value of the type. */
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

const tokenSymbol: FeltType = { show: symbolFromFelt, parse: symbolToFelt };

export const FELT_TYPES = new Map<string, FeltType>([
  ['void', below(1n)],
  ['u8', below(2n ** 8n)],
  ['u16', below(2n ** 16n)],
  ['u32', below(2n ** 32n)],
  ['felt', below(2n ** 64n)],
  ['bool', oneOf(['false', 'true'])],
  ['token_symbol', tokenSymbol],
  ['tokensymbol', tokenSymbol],
  ['miden::standards::faucets::fungible::token_symbol', tokenSymbol],
  ['miden::standards::access::role_symbol', below(2n ** 64n)],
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

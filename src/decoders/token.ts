// SPL Token and Token-2022 share these layouts: https://docs.rs/spl-token-2022-interface/3.1.1/spl_token_2022_interface/state/
import { TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../bank/addresses.js';
import { equal, isZero } from '../binary/bytes.js';
import { array, struct } from '../binary/combinators.js';
import { bool, u8, u32, u64 } from '../binary/scalars.js';
import type { ValueOf, Wire } from '../binary/wire.js';
import { pubkey } from '../codecs/wire/common.js';
import { tryRead } from './fields.js';

/** Offsets in a token account's data, for code that reads it in place. The delegate is a u32 tag and then the key. */
export const TOKEN_MINT = 0;
export const TOKEN_OWNER = 32;
export const TOKEN_AMOUNT = 64;
export const TOKEN_DELEGATE = 72;
export const TOKEN_STATE = 108;
export const TOKEN_ACCOUNT_SIZE = 165;
/** The value at `TOKEN_STATE` of a frozen account. */
export const FROZEN = 2;

const NATIVE_RESERVE = 109;
const CLOSE_AUTHORITY = 129;
const MINT_SIZE = 82;
const MULTISIG_SIZE = 355;

/** With extensions, a mint is padded to the size of an account. The next byte tells them apart, and the entries follow. */
const KIND = TOKEN_ACCOUNT_SIZE;
const MINT_KIND = 1;
const ACCOUNT_KIND = 2;
export const EXTENSIONS_START = KIND + 1;

/** The token programs' option has a u32 tag, and keeps the value's room even when it is absent. */
function fixedOption<T>(wire: Wire<T>): Wire<T | null> {
  return {
    minSize: 4 + wire.minSize,
    read(cursor) {
      const tag = u32.read(cursor);
      if (tag > 1) throw cursor.error('invalid option tag', { expected: '0 or 1', found: `${tag}` });
      if (tag === 1) return wire.read(cursor);
      cursor.advance(wire.minSize);
      return null;
    },
    write(writer, value) {
      u32.write(writer, value === null ? 0 : 1);
      if (value === null) writer.bytes(new Uint8Array(wire.minSize));
      else wire.write(writer, value);
    },
  };
}

const tokenAccount = struct({
  mint: pubkey,
  owner: pubkey,
  amount: u64,
  delegate: fixedOption(pubkey),
  state: u8,
  /** An account of wrapped SOL keeps this many lamports apart from its balance. */
  nativeReserve: fixedOption(u64),
  delegatedAmount: u64,
  closeAuthority: fixedOption(pubkey),
});

const mint = struct({
  mintAuthority: fixedOption(pubkey),
  supply: u64,
  decimals: u8,
  isInitialized: bool,
  freezeAuthority: fixedOption(pubkey),
});

const multisig = struct({ required: u8, valid: u8, isInitialized: bool, signers: array(pubkey, 11) });

/** `extensions` holds the undecoded entries, which token-extensions.ts reads. */
export type TokenAccount = Omit<ValueOf<typeof tokenAccount>, 'state'> & {
  state: 'initialized' | 'frozen';
  extensions: Uint8Array;
};
export type Mint = ValueOf<typeof mint> & { extensions: Uint8Array };

export function isTokenProgram(owner: Uint8Array): boolean {
  return equal(owner, TOKEN_PROGRAM) || equal(owner, TOKEN_2022_PROGRAM);
}

function hasKindAt(bytes: Uint8Array, at: number, length: number, kind: number): boolean {
  return length > KIND && length !== MULTISIG_SIZE && bytes[at + KIND] === kind;
}

/** Whether the `length` bytes at `at` are an initialized token account, by the quick test that Agave's filters use. */
export function isTokenAccountAt(bytes: Uint8Array, at: number, length: number): boolean {
  return (length === TOKEN_ACCOUNT_SIZE || hasKindAt(bytes, at, length, ACCOUNT_KIND)) && bytes[at + TOKEN_STATE] !== 0;
}

/** Whether an account that passed `isTokenAccountAt` also has a valid state and valid option tags, and so can be used. */
export function isWellFormedTokenAt(view: DataView, at: number): boolean {
  const tags =
    view.getInt32(at + TOKEN_DELEGATE, true) |
    view.getInt32(at + NATIVE_RESERVE, true) |
    view.getInt32(at + CLOSE_AUTHORITY, true);
  return (tags & ~1) === 0 && view.getUint8(at + TOKEN_STATE) <= FROZEN;
}

/** Whether the `length` bytes at `at` have the size and kind of a mint. Only `readMint` says whether they are one. */
export function mayBeMintAt(bytes: Uint8Array, at: number, length: number): boolean {
  return length === MINT_SIZE || hasKindAt(bytes, at, length, MINT_KIND);
}

/** The result is undefined unless the data is an initialized token account. It borrows from the data. */
export function readTokenAccount(data: Uint8Array): TokenAccount | undefined {
  const base = isTokenAccountAt(data, 0, data.length) ? tryRead(tokenAccount, data) : undefined;
  if (!base || base.state > FROZEN) return undefined;
  const state = base.state === FROZEN ? 'frozen' : 'initialized';
  return { ...base, state, extensions: data.subarray(EXTENSIONS_START) };
}

/** The result is undefined unless the data is an initialized mint. It borrows from the data. */
export function readMint(data: Uint8Array): Mint | undefined {
  const fits = mayBeMintAt(data, 0, data.length) && isZero(data.subarray(MINT_SIZE, KIND));
  const base = fits ? tryRead(mint, data) : undefined;
  return base?.isInitialized ? { ...base, extensions: data.subarray(EXTENSIONS_START) } : undefined;
}

export function readMultisig(data: Uint8Array): ValueOf<typeof multisig> | undefined {
  const value = data.length === MULTISIG_SIZE ? tryRead(multisig, data) : undefined;
  return value?.isInitialized ? value : undefined;
}

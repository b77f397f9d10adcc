// This file lays account data out byte by byte, so that the tests do not depend on the decoders' own declarations.
import { base58 } from '@scure/base';

export const U64_MAX = 2n ** 64n - 1n;

export const PROGRAMS = {
  system: '11111111111111111111111111111111',
  token: 'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA',
  token2022: 'TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb',
  stake: 'Stake11111111111111111111111111111111111111',
  vote: 'Vote111111111111111111111111111111111111111',
  config: 'Config1111111111111111111111111111111111111',
  loader: 'BPFLoaderUpgradeab1e11111111111111111111111',
  lookupTable: 'AddressLookupTab1e1111111111111111111111111',
  sysvar: 'Sysvar1111111111111111111111111111111111111',
};
export const CLOCK = 'SysvarC1ock11111111111111111111111111111111';

/** An address in base58 for each number. */
export function addressOf(number) {
  const key = Buffer.alloc(32, 7);
  key.writeUInt32BE(Math.imul(number, 0x9e3779b1) >>> 0);
  return base58.encode(key);
}

export const zeros = (size) => Buffer.alloc(size);
export const u16 = (value) => Buffer.from(Uint16Array.of(value).buffer);
export const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
export const u64 = (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer);
export const f64 = (value) => Buffer.from(Float64Array.of(value).buffer);

/** A number is one byte, and a string is an address. */
export function bytes(...parts) {
  const bytesOf = (part) =>
    typeof part === 'number' ? Buffer.of(part) : typeof part === 'string' ? base58.decode(part) : part;
  return Buffer.concat(parts.flat().map(bytesOf));
}

export const padded = (data, size) => Buffer.concat([data], size);
export const text32 = (text) => bytes(u32(Buffer.byteLength(text)), Buffer.from(text));
const optionalKey = (key) => (key ? bytes(u32(1), key) : zeros(36));

export function extension(type, ...value) {
  return bytes(u16(type), u16(bytes(...value).length), ...value);
}

export function mintData({ supply = 0n, decimals = 0, authority, extensions } = {}) {
  const base = bytes(optionalKey(authority), u64(supply), decimals, 1, optionalKey());
  return extensions ? bytes(padded(base, 165), 1, extensions) : base;
}

export function tokenData({ mint, owner, amount = 0n, state = 1, delegate, extensions }) {
  const base = bytes(
    mint,
    owner,
    u64(amount),
    optionalKey(delegate),
    state,
    zeros(12),
    u64(delegate ? 1 : 0),
    optionalKey(),
  );
  return extensions ? bytes(base, 2, extensions) : base;
}

export const withheldInAccount = (amount) => extension(2, u64(amount));
export const withheldInMint = (amount) => extension(1, zeros(64), u64(amount), zeros(36));
export const interest = ({ start = 0, before = 0, changed = 0, rate }) =>
  extension(10, zeros(32), u64(start), u16(before), u64(changed), u16(rate));
export const scaled = (multiplier, from, next) => extension(25, zeros(32), f64(multiplier), u64(from), f64(next));
export const metadata = (mint, name) =>
  extension(19, zeros(32), mint, text32(name), text32('SYM'), text32(''), u32(1), text32('k'), text32('v'));

export const clockData = (time) => bytes(u64(22), u64(0), u64(0), u64(1), u64(time));

export function stakeData({
  staker,
  withdrawer = staker,
  custodian = PROGRAMS.system,
  lockup = [0, 0],
  ...delegation
}) {
  const { voter, stake, activation = U64_MAX, deactivation = U64_MAX, rate = 0.25 } = delegation;
  const meta = bytes(u64(2_282_880), staker, withdrawer, lockup.map(u64), custodian);
  if (!voter) return padded(bytes(u32(1), meta), 200);
  return padded(bytes(u32(2), meta, voter, [stake, activation, deactivation].map(u64), f64(rate), u64(9)), 200);
}

export function validatorInfoData(json) {
  const keys = bytes(2, 'Va1idator1nfo111111111111111111111111111111', 0, addressOf(1), 1);
  return bytes(keys, u64(Buffer.byteLength(json)), Buffer.from(json), zeros(9));
}

export const programData = (slot, authority) =>
  bytes(u32(3), u64(slot), authority ? [1, authority] : zeros(33), Buffer.from('code'));

export const lookupTableData = (extended, authority) =>
  bytes(
    padded(bytes(u32(1), u64(U64_MAX), u64(extended), 1, authority ? [1, authority] : 0), 56),
    addressOf(8),
    addressOf(9),
  );

/** A vote account of each stored tag. They all have the same node, withdrawer, voter, vote and credits. */
export function voteData(tag) {
  const [node, withdrawer, voter] = [1, 2, 3].map(addressOf);
  const votes = bytes(u64(1), tag >= 2 ? [4] : [], u64(70), u32(2), 1, u64(60));
  const voters = bytes(u64(1), u64(5), voter);
  const end = bytes(u64(1), [5, 30, 10].map(u64), u64(69), u64(1_600_000_000));
  const v4 = bytes(addressOf(4), addressOf(5), u16(701), u16(300), u64(11), 1, Buffer.alloc(48, 1));
  const older = bytes(node, withdrawer, 7, votes, voters, zeros(1544), 1);
  const state = [
    bytes(node, voter, u64(5), zeros(1800), withdrawer, 7, votes),
    older,
    older,
    bytes(node, withdrawer, v4, votes, voters),
  ][tag];
  return padded(bytes(u32(tag), state, end), tag < 2 ? 3731 : 3762);
}

/** An account for `writeWorld` or `buildSnapshot`. */
export function accountAt(pubkey, owner, data, lamports = 1_000_000n) {
  return {
    pubkey: base58.decode(pubkey),
    owner: base58.decode(owner),
    data,
    lamports,
    executable: false,
    rentEpoch: 0n,
  };
}

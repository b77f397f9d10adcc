// Build time only. Each function writes the text of the value at `from` to `to`, and returns where that text ends.
import { br, br_if, call, func, i32, i64, if_, type Local, local, loop, type StackVar } from 'wasmati';
import { DATA_LENGTH, HEADER_SIZE, KEY_SIZE } from '../../records/layout.js';
import {
  BASE58_PAIRS_AT,
  BASE64_PAIRS_AT,
  CACHED,
  CACHED_SIZE,
  DECIMAL_PAIRS_AT,
  DIGITS,
  KEY_CACHE,
} from './layout.js';

type Address = Local<'i32'>;
type Word = StackVar<'i32'>;

const codeOf = (character: string): number => character.charCodeAt(0);
const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

export function advance(address: Address, by: number): void {
  local.set(address, i32.add(address, by));
}

/** `size` is rounded up to whole words of 8 bytes. */
export function copy(from: Address, offset: number, to: Address, size: number): void {
  for (let word = 0; word < size; word += 8) {
    i64.store({ offset: word }, local.get(to), i64.load({ offset: offset + word }, from));
  }
}

export function repeatWhile(condition: () => Word, body: () => void): void {
  loop({}, (again) => {
    condition();
    if_({}, () => {
      body();
      br(again);
    });
  });
}

function pairOf(table: number, index: Word | Address): Word {
  return i32.load16_u({ offset: table }, i32.shl(index, 1));
}

/** Reads the 4 bytes at `offset` as a big-endian number. */
function bigEndian(from: Address, offset: number): Word {
  const outer = i32.and(i32.rotl(i32.load({ offset }, from), 8), 0x00ff00ff);
  return i32.or(outer, i32.and(i32.rotr(i32.load({ offset }, from), 8), 0xff00ff00 | 0));
}

/** A key is 8 limbs of 32 bits going in, and 9 groups of 5 digits coming out. Both count from the most significant. */
const [LIMBS, GROUPS, GROUP_DIGITS] = [8, 9, 5];
const GROUP = 58n ** BigInt(GROUP_DIGITS);

/** Returns what a 1 in a limb adds to a group. */
function weightOf(limb: number, group: number): bigint {
  return ((1n << BigInt(32 * (LIMBS - 1 - limb))) / GROUP ** BigInt(GROUPS - 1 - group)) % GROUP;
}

for (const group of range(GROUPS)) {
  const most = range(LIMBS).reduce((sum, limb) => sum + (2n ** 32n - 1n) * weightOf(limb, group), 2n ** 64n / GROUP);
  if (most >= 2n ** 64n) throw new Error(`group ${group} of a key's digits can overflow`);
}

export const writeKey = func(
  { in: [i32, i32], locals: [i32, i32, i32, i64, i64, ...range(LIMBS).map(() => i64)], out: [i32] },
  ([from, to], [digits, pair, first, sum, carry, ...limbs]) => {
    for (const [index, limb] of limbs.entries()) local.set(limb, i64.extend_i32_u(bigEndian(from, 4 * index)));
    for (const group of range(GROUPS).reverse()) {
      local.get(carry);
      for (const [index, limb] of limbs.entries()) {
        if (weightOf(index, group) === 0n) continue;
        i64.mul(limb, weightOf(index, group));
        i64.add();
      }
      local.set(sum);
      local.set(carry, i64.div_u(sum, GROUP));
      local.set(digits, i32.wrap_i64(i64.sub(local.get(sum), i64.mul(carry, GROUP))));
      for (const place of [3, 1]) {
        local.set(pair, i32.rem_u(digits, 58 ** 2));
        local.set(digits, i32.div_u(digits, 58 ** 2));
        i32.store16({ offset: group * GROUP_DIGITS + place }, i32.const(DIGITS), pairOf(BASE58_PAIRS_AT, pair));
      }
      i32.store8({ offset: group * GROUP_DIGITS }, i32.const(DIGITS), pairOf(BASE58_PAIRS_AT + 1, digits));
    }

    // Base58 keeps one leading zero digit for each leading zero byte, and no more. A zero byte follows the digits.
    const end = DIGITS + GROUPS * GROUP_DIGITS;
    i32.store8({}, end, 0);
    local.set(first, DIGITS);
    repeatWhile(
      () => i32.eq(i32.load8_u({}, first), codeOf('1')),
      () => advance(first, 1),
    );
    local.set(digits, i32.add(from, KEY_SIZE));
    repeatWhile(
      () => i32.and(i32.eqz(i32.load8_u({}, from)), i32.lt_u(from, digits)),
      () => {
        advance(first, -1);
        advance(from, 1);
      },
    );
    copy(first, 0, to, GROUPS * GROUP_DIGITS);
    i32.add(i32.sub(end, first), to);
  },
);

export const writeCommonKey = func({ in: [i32, i32], locals: [i32], out: [i32] }, ([from, to], [entry]) => {
  const place = i32.xor(i32.load8_u({ offset: KEY_SIZE - 1 }, from), i32.load8_u({ offset: 1 }, from));
  local.set(entry, i32.add(i32.mul(place, CACHED_SIZE), KEY_CACHE));
  i32.eqz(i32.load({ offset: CACHED.length }, entry));
  for (let offset = 0; offset < KEY_SIZE; offset += 8) {
    i64.ne(i64.load({ offset }, from), i64.load({ offset }, entry));
    i32.or();
  }
  if_({}, () => {
    copy(from, 0, entry, KEY_SIZE);
    local.get(entry);
    local.get(from);
    i32.add(entry, CACHED.text);
    call(writeKey);
    i32.add(entry, CACHED.text);
    i32.sub();
    i32.store({ offset: CACHED.length });
  });
  copy(entry, CACHED.text, to, GROUPS * GROUP_DIGITS);
  i32.add(i32.load({ offset: CACHED.length }, entry), to);
});

const LONGEST_U64 = 20;

export const writeU64 = func({ in: [i32, i32], locals: [i32, i64], out: [i32] }, ([from, to], [first, rest]) => {
  const end = DIGITS + LONGEST_U64;
  local.set(rest, i64.load({}, from));
  local.set(first, end);
  loop({}, (again) => {
    advance(first, -2);
    i32.store16({}, local.get(first), pairOf(DECIMAL_PAIRS_AT, i32.wrap_i64(i64.rem_u(rest, 100n))));
    i64.ne(local.tee(rest, i64.div_u(rest, 100n)), 0n);
    br_if(again);
  });
  local.set(first, i32.add(i32.eq(i32.load8_u({}, first), codeOf('0')), first));
  copy(first, 0, to, LONGEST_U64);
  i32.add(i32.sub(end, first), to);
});

export const writeFlag = func({ in: [i32, i32], locals: [], out: [i32] }, ([from, to]) => {
  const write = (text: string) => () => {
    i64.store({}, to, Buffer.from(text.padEnd(8, '\0')).readBigInt64LE());
    advance(to, text.length);
  };
  i32.load8_u({}, from);
  if_({}, write('true'), write('false'));
  local.get(to);
});

/** `from` is a record, whose data is written in base64. */
export const writeData = func({ in: [i32, i32], locals: [i32, i32], out: [i32] }, ([from, to], [left, bits]) => {
  const writeFour = () => {
    i32.store16({}, local.get(to), pairOf(BASE64_PAIRS_AT, i32.shr_u(bits, 20)));
    i32.store16({ offset: 2 }, local.get(to), pairOf(BASE64_PAIRS_AT, i32.and(i32.shr_u(bits, 8), 0xfff)));
    advance(to, 4);
  };
  local.set(left, i32.load({ offset: DATA_LENGTH }, from));
  repeatWhile(
    () => i32.ge_u(left, 3),
    () => {
      local.set(bits, bigEndian(from, HEADER_SIZE));
      writeFour();
      advance(from, 3);
      advance(left, -3);
    },
  );
  for (const count of [1, 2]) {
    i32.eq(left, count);
    if_({}, () => {
      local.set(bits, i32.and(bigEndian(from, HEADER_SIZE), -1 << (32 - 8 * count)));
      writeFour();
      for (let back = 1; back <= 3 - count; back++) i32.store8({}, i32.sub(to, back), codeOf('='));
    });
  }
  local.get(to);
});

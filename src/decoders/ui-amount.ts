// How a wallet shows a raw token amount. The order of the operations on doubles is Agave's, since it decides the last digit.
import { exactParts, fixedFloat, withPoint } from '../text/floats.js';
import { Float } from '../text/json.js';
import { readMint } from './token.js';
import { floatOf, readExtension } from './token-extensions.js';

/** What a mint says about showing its amounts at one moment. It can go to any thread. */
export interface AmountScale {
  decimals: number;
  /** What an interest-bearing mint has grown by. It is null if a time span overflows, and Agave then shows no amount. */
  growth?: number | null;
  /** The multiplier in force on a mint with scaled amounts. */
  multiplier?: number;
}

export type UiTokenAmount = { amount: string; decimals: number; uiAmount: Float | null; uiAmountString: string };

/** The scale of wrapped SOL. */
export const NATIVE_SCALE: AmountScale = { decimals: 9 };

const SECONDS_PER_YEAR = 60 * 60 * 24 * 365.24;
const BASIS_POINTS = 10_000;
/** 10^20 does not fit the u64 that Agave divides by. */
const MOST_DECIMALS = 19;
const FRACTION_BITS = 256;

/**
 * e^x, rounded to the nearest double. `Math.exp` may be off in the last bit, which shows in an amount of 16 digits. The
 * C library under Agave gives the nearest double in all but rare cases.
 */
function exp(x: number): number {
  if (Math.abs(x) > 64) return Math.exp(x);
  const { mantissa, exponent } = exactParts(x);
  const bits = BigInt(FRACTION_BITS);
  const size = mantissa << BigInt(exponent + FRACTION_BITS);
  let sum = 0n;
  for (let term = 1n << bits, n = 1n; term > 0n; term = ((term * size) >> bits) / n++) sum += term;
  return Number(x < 0 ? (1n << (2n * bits)) / sum : sum) / Number(1n << bits);
}

/** Repeated squaring rounds differently from `10 ** n` once the result is no longer exact. */
function powerOfTen(n: number): number {
  let power = 1;
  for (let base = 10, bits = n; bits > 0; bits >>= 1, base *= base) if (bits & 1) power *= base;
  return power;
}

function growthOver(rate: number, seconds: bigint): number | null {
  if (BigInt.asIntN(64, seconds) !== seconds) return null;
  return exp(Number(BigInt(rate) * seconds) / SECONDS_PER_YEAR / BASIS_POINTS);
}

/** The result is undefined unless the data is an initialized mint. `unixTimestamp` is that of the Clock sysvar. */
export function amountScaleOf(mintData: Uint8Array, unixTimestamp: bigint): AmountScale | undefined {
  const mint = readMint(mintData);
  if (!mint) return undefined;
  const { decimals, extensions } = mint;
  const interest = readExtension(extensions, 'interestBearingConfig');
  if (interest) {
    const changed = interest.lastUpdateTimestamp;
    const before = growthOver(interest.preUpdateAverageRate, changed - interest.initializationTimestamp);
    const since = growthOver(interest.currentRate, unixTimestamp - changed);
    return { decimals, growth: before === null || since === null ? null : before * since };
  }
  const scaled = readExtension(extensions, 'scaledUiAmountConfig');
  if (!scaled) return { decimals };
  const isNew = unixTimestamp >= scaled.newMultiplierEffectiveTimestamp;
  return { decimals, multiplier: floatOf(isNew ? scaled.newMultiplier : scaled.multiplier) };
}

function digitsOf(amount: bigint, { decimals, growth, multiplier }: AmountScale): string {
  if (growth === null) return '';
  if (growth !== undefined) return fixedFloat(Number(amount) * (growth / powerOfTen(decimals)), decimals);
  if (multiplier === undefined) return withPoint(amount, decimals);
  return fixedFloat(Math.trunc(Number(amount) * multiplier) / powerOfTen(decimals), decimals);
}

/** The amount in whole tokens, without trailing zeros. */
export function uiAmountString(amount: bigint, scale: AmountScale): string {
  const digits = digitsOf(amount, scale);
  if (scale.decimals === 0) return digits;
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, digits[end - 1] === '.' ? end - 1 : end);
}

export function uiTokenAmount(amount: bigint, scale: AmountScale): UiTokenAmount {
  const { decimals, growth, multiplier } = scale;
  const text = uiAmountString(amount, scale);
  const isPlain = growth === undefined && multiplier === undefined;
  const value = isPlain ? Number(amount) / powerOfTen(decimals) : Number.parseFloat(text);
  const isShown = isPlain ? decimals <= MOST_DECIMALS : Number.isFinite(value);
  return { amount: `${amount}`, decimals, uiAmount: isShown ? new Float(value) : null, uiAmountString: text };
}

// Agave prints doubles in three ways, and JavaScript's own methods match none of them in every case.

/** The shortest digits that read back as the value, and the power of ten of the first digit. */
function shortest(value: number): { sign: string; digits: string; exponent: number } {
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  return { sign: signOf(value), digits: mantissa.replace('.', ''), exponent: Number(exponent) };
}

function signOf(value: number): string {
  return value < 0 || Object.is(value, -0) ? '-' : '';
}

function notFinite(value: number): string {
  return Number.isNaN(value) ? 'NaN' : `${signOf(value)}inf`;
}

/** Writes `units` over 10^`places`, with exactly that many digits after the point. */
export function withPoint(units: bigint | string, places: number): string {
  const digits = `${units}`.padStart(places + 1, '0');
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** Rust's `{}`, which never uses an exponent: `2`, `0.0000001`. */
export function displayFloat(value: number): string {
  if (!Number.isFinite(value)) return notFinite(value);
  const { sign, digits, exponent } = shortest(value);
  const places = digits.length - 1 - exponent;
  return sign + (places > 0 ? withPoint(digits, places) : digits + '0'.repeat(-places));
}

/** A JSON number as serde_json spells a double: `1.0`, `0.00001`, `1e-6`, `1e+16`. JSON has no infinity, so that is null. */
export function jsonFloat(value: number): string {
  if (!Number.isFinite(value)) return 'null';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-5 || size >= 1e16)) return value.toExponential();
  return signOf(value) + size + (Number.isInteger(size) ? '.0' : '');
}

/** The exact value of a finite double's magnitude, as `mantissa` × 2^`exponent`. */
export function exactParts(value: number): { mantissa: bigint; exponent: number } {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, Math.abs(value));
  const biased = view.getUint16(0) >> 4;
  const fraction = BigInt.asUintN(52, view.getBigUint64(0));
  return { mantissa: biased === 0 ? fraction : fraction | (1n << 52n), exponent: Math.max(biased, 1) - 1075 };
}

/** Rust's `{:.N}`. Unlike `toFixed`, it rounds a tie to even and prints every digit of a large value. */
export function fixedFloat(value: number, places: number): string {
  if (!Number.isFinite(value)) return notFinite(value);
  const { mantissa, exponent } = exactParts(value);
  const scaled = mantissa * 10n ** BigInt(places);
  if (exponent >= 0) return signOf(value) + withPoint(scaled << BigInt(exponent), places);
  const shift = BigInt(-exponent);
  const whole = scaled >> shift;
  const twiceRest = (scaled - (whole << shift)) * 2n;
  const roundsUp = twiceRest + (whole & 1n) > 1n << shift;
  return signOf(value) + withPoint(roundsUp ? whole + 1n : whole, places);
}

import { Float64 } from '../../dist/index.js';

/** Where counts, lengths and offsets go wrong. */
const EDGES = [0n, 3n, 5n, 7n, 8n, 15n, 16n, 20n, 24n, 28n, 31n, 32n, 35n, 53n, 63n, 64n]
  .flatMap((bits) => [2n ** bits - 1n, 2n ** bits, 2n ** bits + 1n])
  .filter((value) => value < 2n ** 64n);
const ODD_FLOATS = [0, -0, -1, 1e-320, 1e308, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

/** Snapshots are mostly zeros, and their structure lies at the two ends and near what is not zero. */
function placeIn(bytes, random) {
  const near = random.below(Math.min(bytes.length, 256));
  if (random.oneIn(4)) return random.oneIn(2) ? near : Math.max(0, bytes.length - 1 - near);
  let at = random.below(bytes.length);
  for (let tries = 0; tries < 200 && bytes[at] === 0; tries++) at = random.below(bytes.length);
  return Math.max(0, at - random.below(9));
}

function spliced(bytes, at, removed, added) {
  return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
}

function overwritten(bytes, at, added) {
  bytes.set(added.subarray(0, bytes.length - at), at);
  return bytes;
}

function edgeBytes(random) {
  const number = Buffer.alloc(8);
  number.writeBigUInt64LE(random.pick(EDGES));
  const part = number.subarray(0, random.pick([1, 2, 4, 8, 8]));
  return random.oneIn(8) ? part.reverse() : part;
}

function pieceOf(bytes, random) {
  const from = placeIn(bytes, random);
  return Buffer.from(bytes.subarray(from, from + 1 + random.below(random.pick([8, 64, 1024]))));
}

const IN_PLACE = [
  (bytes, at, random) => overwritten(bytes, at, Buffer.of(bytes[at] ^ (1 << random.below(8)))),
  (bytes, at, random) => overwritten(bytes, at, Buffer.of(random.below(256))),
  (bytes, at, random) => overwritten(bytes, at, Buffer.of(bytes[at] + random.pick([-8, -1, 1, 8]))),
  (bytes, at, random) => overwritten(bytes, at, edgeBytes(random)),
  (bytes, at, random) => overwritten(bytes, at - (at % 8), edgeBytes(random)),
  (bytes, at, random) => overwritten(bytes, at, Buffer.alloc(1 + random.below(64), random.pick([0, 0xff, 0x37]))),
  (bytes, at, random) => overwritten(bytes, at, pieceOf(bytes, random)),
];

const RESIZING = [
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, random) => spliced(bytes, at, random.pick([1, 4, 8, 32, 512]), Buffer.alloc(0)),
  (bytes, at, random) => spliced(bytes, at, 0, pieceOf(bytes, random)),
  (bytes, _, random) => Buffer.concat([bytes, random.oneIn(2) ? bytes : pieceOf(bytes, random)]),
];

/** A copy with one to four changes. */
export function mutateBytes(original, random) {
  let bytes = Buffer.from(original);
  for (let left = random.pick([1, 1, 2, 4]); left > 0; left--) {
    bytes = random.pick(random.oneIn(5) ? RESIZING : IN_PLACE)(bytes, placeIn(bytes, random), random);
  }
  return bytes;
}

function mutateList(items, random) {
  const at = random.below(items.length);
  if (items.length === 0 || random.oneIn(10)) return [];
  if (random.oneIn(8)) return items.toSpliced(at, 1);
  if (random.oneIn(8)) return [...items, items[at]];
  return items.with(at, mutateValue(items[at], random));
}

/** A decoded value with one part changed. It still encodes, mostly, and so reaches the code behind the decoder. */
export function mutateValue(value, random) {
  if (typeof value === 'bigint') return random.oneIn(3) ? value + random.pick([-1n, 1n]) : random.pick(EDGES);
  if (typeof value === 'number') return random.pick([0, 1, 101, 255]);
  if (typeof value === 'boolean') return !value;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Float64) return Float64.of(random.pick(ODD_FLOATS));
  if (value instanceof Uint8Array) {
    return random.pick([() => null, () => new Uint8Array(value.length), () => mutateBytes(value, random)])();
  }
  if (Symbol.iterator in value) return mutateList([...value], random);
  // A bank has many times the fields of its neighbours.
  const field = 'bank' in value && !random.oneIn(3) ? 'bank' : random.pick(Object.keys(value));
  return { ...value, [field]: mutateValue(value[field], random) };
}

// Generates values of a wire type from its declaration, so that a field which is added there varies here too.
import fc from 'fast-check';
import { bytes, struct } from '../../dist/binary/combinators.js';
import { flatPayout, partitionedPayout, TAIL_FIELDS, tail, tailFields } from '../../dist/codecs/v1_2_0/tail.js';
import { Float64 } from '../../dist/index.js';

function tailOf(length, more = {}) {
  return struct({ ...Object.fromEntries(Object.entries(tailFields).slice(0, length)), ...more });
}

/** The tail is written by hand, because it can end after any field. These are all the forms that it takes. */
const TAIL_FORMS = [
  ...Array.from({ length: TAIL_FIELDS.length + 1 }, (_, length) => tailOf(length)),
  tailOf(TAIL_FIELDS.length, { unknown: bytes() }),
  ...[flatPayout, partitionedPayout].map((epochRewardStatus) =>
    tailOf(TAIL_FIELDS.indexOf('versionedEpochStakes'), { epochRewardStatus }),
  ),
];

/** Leaves out the few tails whose bytes are also those of another tail. */
function isUnambiguous({ unknown, epochRewardStatus }) {
  const payout = epochRewardStatus?.value;
  return (
    unknown?.length !== 0 &&
    (!payout || (payout.startBlockHeight % 2n ** 32n !== 0n && payout.partitions?.length !== 0))
  );
}

function shapeOf(wire) {
  if (!wire.shape) throw new Error('a wire type that is written by hand needs a shape, or a rule in this file');
  return wire.shape;
}

/** A path is a list of field names, variant names, `*` for the items of a list, and `?` for the value of an option. */
function childrenOf(wire) {
  const { kind, fields, item } = shapeOf(wire);
  return fields ? Object.entries(fields) : item ? [[kind === 'list' ? '*' : '?', item]] : [];
}

/** Lists every place in a wire type that holds information, with the type that is there. */
export function placesIn(wire, path = []) {
  if (wire === tail) {
    const places = TAIL_FORMS.flatMap((form) => placesIn(form, path));
    return [...new Map(places.map((place) => [place.path.join('.'), place])).values()];
  }
  const { kind, fields } = shapeOf(wire);
  const isInformative = kind === 'variants' ? Object.keys(fields).length > 1 : kind !== 'struct' && kind !== 'unit';
  const inner = childrenOf(wire).flatMap(([step, child]) => placesIn(child, [...path, step]));
  return isInformative ? [{ path, wire }, ...inner] : inner;
}

function hasPath(wire, [step, ...rest]) {
  return step === undefined || childrenOf(wire).some(([name, child]) => name === step && hasPath(child, rest));
}

function integers({ size, signed }) {
  const range = 2n ** BigInt(8 * size);
  const values = signed ? fc.bigInt(-range / 2n, range / 2n - 1n) : fc.bigInt(0n, range - 1n);
  return size < 8 ? values.map(Number) : values;
}

/** Any value of a wire type. With a `path`, the options, lists and variants on the way are chosen so that it exists. */
export function valuesOf(wire, path = []) {
  if (wire === tail) {
    const forms = TAIL_FORMS.filter((form) => hasPath(form, path));
    return fc.oneof(...forms.map((form) => valuesOf(form, path))).filter(isUnambiguous);
  }
  const shape = shapeOf(wire);
  const [step, ...rest] = path;
  const inner = (name, child) => valuesOf(child, name === step ? rest : []);
  switch (shape.kind) {
    case 'integer':
      return integers(shape);
    case 'bool':
      return fc.boolean();
    case 'float':
      return integers({ size: 8 }).map((bits) => new Float64(bits));
    case 'string':
      return fc.string({ unit: 'binary' });
    case 'unit':
      return fc.constant(null);
    case 'bytes': {
      if (shape.length === undefined) return fc.uint8Array();
      // Drawing each of 2,048 bytes would take most of the time. A period of 7 still shows a shifted or reversed word.
      const pattern = fc.uint8Array({ minLength: 7, maxLength: 7 });
      return pattern.map((bytes) => Uint8Array.from({ length: shape.length }, (_, at) => bytes[at % 7]));
    }
    case 'option':
      return step ? inner('?', shape.item) : fc.option(valuesOf(shape.item), { nil: null, freq: 3 });
    case 'list':
      return fc.array(inner('*', shape.item), {
        minLength: shape.length ?? (step ? 1 : 0),
        maxLength: shape.length ?? 2,
      });
    case 'struct': {
      const fields = childrenOf(wire).map(([name, child]) => [name, inner(name, child)]);
      return fc.record(Object.fromEntries(fields), { noNullPrototype: true });
    }
    case 'variants': {
      const cases = childrenOf(wire).filter(([name]) => step === undefined || name === step);
      return fc.oneof(...cases.map(([type, child]) => inner(type, child).map((value) => ({ type, value }))));
    }
  }
}

/** The value that a field has when an encoder forgets it. */
export function zeroOf(wire) {
  const { kind, size, length, item } = shapeOf(wire);
  const children = childrenOf(wire);
  return {
    integer: () => (size < 8 ? 0 : 0n),
    bool: () => false,
    float: () => new Float64(0n),
    string: () => '',
    unit: () => null,
    bytes: () => new Uint8Array(length ?? 0),
    option: () => null,
    list: () => Array.from({ length: length ?? 0 }, () => zeroOf(item)),
    struct: () => Object.fromEntries(children.map(([name, child]) => [name, zeroOf(child)])),
    variants: () => ({ type: children[0][0], value: zeroOf(children[0][1]) }),
  }[kind]();
}

/** Returns a copy of `value` that has `replacement` wherever `path` leads. */
export function replacing(value, [step, ...rest], replacement) {
  if (value === undefined) return value;
  if (step === undefined) return replacement;
  if (step === '?') return value === null ? null : replacing(value, rest, replacement);
  if (step === '*') return Array.from(value, (item) => replacing(item, rest, replacement));
  if (value.type === step) return { ...value, value: replacing(value.value, rest, replacement) };
  return step in value ? { ...value, [step]: replacing(value[step], rest, replacement) } : value;
}

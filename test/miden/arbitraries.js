import fc from 'fast-check';
import { MODULUS, SecretKey } from '../../dist/miden/index.js';
import { objectOf } from './support.js';

export const SEEDED = { seed: 8, numRuns: 60 };

/** The values at which a carry or a reduction begins. */
const EDGES = [
  0n,
  1n,
  2n ** 32n - 1n,
  2n ** 32n,
  2n ** 32n + 1n,
  2n ** 63n,
  MODULUS - 2n ** 32n,
  MODULUS - 2n,
  MODULUS - 1n,
];

export const felt = fc.oneof(fc.bigInt(0n, MODULUS - 1n), fc.constantFrom(...EDGES));
export const word = fc.tuple(felt, felt, felt, felt);

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const { constant } = fc;
const few = (item, maxLength = 4) => fc.array(item, { maxLength });
const tagged = (cases) =>
  fc.oneof(...Object.entries(cases).map(([type, value]) => record({ type: constant(type), value })));
const u32 = fc.nat(2 ** 32 - 1);

export const entry = record({ key: word, value: word });

/** `type` is 0 or 1 for a regular account, 2 and 3 for the two kinds of faucet. */
function idOf(type) {
  const prefix = fc
    .tuple(fc.bigInt(0n, 2n ** 55n), fc.bigInt(0n, 2n))
    .map(([high, mode]) => (high << 8n) | (mode << 6n) | (type << 4n));
  return record({ prefix, suffix: fc.bigInt(0n, 2n ** 55n - 1n).map((high) => high << 8n) });
}

function assetsOf(minor) {
  const callbacks = minor >= 14 ? fc.boolean() : constant(false);
  const fungible = (least) =>
    record({
      type: constant('fungible'),
      faucet: idOf(2n),
      amount: fc.bigInt(least, 2n ** 63n - 2n ** 31n),
      callbacks,
    });
  const value =
    minor >= 14
      ? word
      : fc.tuple(
          felt,
          felt,
          felt,
          idOf(3n).map(({ prefix }) => prefix),
        );
  const nonFungible = record({
    type: constant('non-fungible'),
    faucet: minor >= 14 ? idOf(3n) : constant(null),
    value,
    callbacks,
  });
  return { asset: fc.oneof(fungible(0n), nonFungible), change: fungible(-(2n ** 63n)), nonFungible };
}

function metadataOf(minor) {
  const common = { type: fc.constantFrom('Public', 'Private', ...(minor < 14 ? ['Encrypted'] : [])), sender: idOf(1n) };
  if (minor >= 13) {
    const attachment = tagged({ none: constant(null), word, array: few(felt, 20) });
    return record({ ...common, tag: u32, attachmentScheme: u32, attachment }).map((metadata) =>
      metadata.attachment.type === 'none' ? { ...metadata, attachmentScheme: 0 } : metadata,
    );
  }
  const hints = [0, 0, 2 ** 32 - 2, 2 ** 24 - 1].map((most, tag) =>
    record({ tag: constant(tag), payload: fc.nat(most) }),
  );
  return record({
    ...common,
    tag: fc.integer({ min: 0xc000_0000, max: 2 ** 32 - 1 }),
    executionHint: fc.oneof(...hints),
    aux: felt,
  });
}

/** For each kind of object, the values that a protocol can hold, canonical or not. The code is real. */
export function valuesOf(protocol) {
  const minor = Number(protocol.split('.')[1]);
  const since = (first, arbitrary, before = null) => (minor >= first ? arbitrary : constant(before));
  const { script } = objectOf(minor >= 14 ? 'crates/0.14/note-empty.note' : 'crates/0.11/note-empty.note').value
    .details;
  const { asset, change, nonFungible } = assetsOf(minor);
  const name = fc.stringMatching(/^[a-z0-9][a-zA-Z_]{0,9}(::[A-Z0-9][a-z_]{0,9}){1,3}$/);
  const slot = minor >= 13 ? name : fc.nat(255);
  const range = minor >= 13 ? constant(null) : record({ offset: fc.nat(255), size: fc.nat(255) });
  const code = record({
    forest: constant(script.forest),
    procedures: fc.array(record({ root: word, storage: range }), { minLength: 1 }),
  });
  const storage = few(
    record({
      name: since(13, name),
      content: tagged({ value: word, map: fc.array(entry, { maxLength: 140, size: 'max' }) }),
    }),
  );
  const account = (seed) => record({ id: idOf(0n), vault: few(asset), storage, code, nonce: felt, seed });
  const schemes = [['falcon-512', 1281], ...(minor >= 12 ? [['secp256k1', 32]] : [])];
  const key = fc
    .tuple(fc.constantFrom(...schemes), fc.nat(255))
    .map(([[scheme, size], fill]) => new SecretKey(scheme, new Uint8Array(size).fill(fill)));
  const details = record({ assets: few(asset), script: constant(script), inputs: few(felt, 20), serial: word });
  const note = record({ metadata: metadataOf(minor), details });
  const proof = record({ block: u32, index: fc.nat(65535), path: few(minor >= 11 ? fc.option(word) : word, 64) });
  return {
    account: account(since(12, fc.option(word))),
    'account-file': record({ account: account(fc.option(word)), keys: few(key) }),
    note,
    'note-file': tagged({
      id: word,
      details: record({ details, afterBlock: u32, tag: fc.option(u32) }),
      proof: record({ note, proof }),
    }),
    delta: record({
      id: idOf(1n),
      cleared: few(slot),
      values: few(record({ slot, value: word })),
      maps: few(record({ slot, cleared: few(word), set: few(entry) })),
      fungible: few(change),
      added: few(nonFungible),
      removed: few(nonFungible),
      code: since(12, fc.option(code)),
      nonceDelta: felt,
    }),
  };
}

import fc from 'fast-check';
import { compareWords, isZeroWord, uniqueByKey } from '../../dist/miden/field.js';
import { MODULUS, SecretKey, ZERO_WORD } from '../../dist/miden/index.js';
import { protocolOf } from '../../dist/miden/protocols/index.js';
import { objectOf } from './support.js';

export const SEEDED = { numRuns: 60 };

/** A carry or a reduction begins at these values. */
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

const MOST_AMOUNT = 2n ** 63n - 2n ** 31n;

/** Up to 0.14, `type` is 0 or 1 for a regular account, and 2 or 3 for the two kinds of faucet. */
function idOf(minor, type) {
  const lowByte =
    minor >= 15
      ? fc.bigInt(0n, 15n).map((flags) => (flags << 4n) | 1n)
      : fc.bigInt(0n, 2n).map((mode) => (mode << 6n) | (type << 4n));
  const prefix = fc.tuple(fc.bigInt(0n, 2n ** 55n), lowByte).map(([high, low]) => (high << 8n) | low);
  return record({ prefix, suffix: fc.bigInt(0n, 2n ** 55n - 1n).map((high) => high << 8n) });
}

function assetsOf(minor) {
  const asset = (fields) =>
    record({ ...fields, callbacks: minor >= 14 ? fc.boolean() : constant(false) }).map((value) =>
      minor >= 16 ? { ...value, callbacks: (value.faucet.prefix & 32n) !== 0n } : value,
    );
  const fungible = (amount) => asset({ type: constant('fungible'), faucet: idOf(minor, 2n), amount });
  const faucet = idOf(minor, 3n);
  const nonFungible = asset({
    type: constant('non-fungible'),
    faucet: minor >= 14 ? faucet : constant(null),
    value:
      minor >= 14
        ? word
        : fc.tuple(
            felt,
            felt,
            felt,
            faucet.map(({ prefix }) => prefix),
          ),
    ...(minor >= 17 && { assetClass: fc.tuple(felt, felt) }),
  });
  const change = minor >= 17 ? fc.bigInt(-MOST_AMOUNT, MOST_AMOUNT) : fc.bigInt(-(2n ** 63n), MOST_AMOUNT);
  return { asset: fc.oneof(fungible(fc.bigInt(0n, MOST_AMOUNT)), nonFungible), change: fungible(change), nonFungible };
}

function metadataOf(minor) {
  const type = fc.constantFrom('Public', 'Private', ...(minor < 14 ? ['Encrypted'] : []));
  const common = { type, sender: idOf(minor, 1n) };
  if (minor >= 15) {
    const attachment = record({ scheme: fc.integer({ min: 1, max: 65534 }), words: fc.array(word, { minLength: 1 }) });
    return record({ ...common, tag: u32, attachments: few(attachment) });
  }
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

const name = fc.stringMatching(/^[a-z0-9][a-zA-Z_]{0,9}(::[A-Z0-9][a-z_]{0,9}){1,3}$/);

/** Since 0.16 the file has one sorted list of slots, so only sorted values come back as they were. */
function slotChangesOf(minor, { storage }) {
  const slot = minor >= 13 ? name : fc.nat(255);
  const writes = { cleared: few(word), set: few(entry) };
  if (minor < 16)
    return { cleared: few(slot), values: few(record({ slot, value: word })), maps: few(record({ slot, ...writes })) };
  const [create, remove] = [constant('create'), constant('remove')];
  const sorted = (...kinds) =>
    few(fc.oneof(...kinds.map((kind) => record(kind)))).map((all) =>
      uniqueByKey(all, (each) => storage.rank(each.slot)),
    );
  return {
    cleared: few(slot).map((all) => uniqueByKey(all, storage.rank)),
    values: sorted(
      { slot, value: word.filter((value) => !isZeroWord(value)) },
      { slot, value: word, operation: create },
      { slot, value: constant(ZERO_WORD), operation: remove },
    ),
    maps: sorted(
      { slot, ...writes },
      { slot, ...writes, operation: create },
      { slot, cleared: constant([]), set: constant([]), operation: remove },
    ),
  };
}

function changesOf(minor, protocol, code) {
  const { asset, change, nonFungible } = assetsOf(minor);
  const { key } = protocol.assets;
  const listOf = (item) =>
    few(item).map((all) => (minor >= 17 ? all.sort((a, b) => compareWords(key(a), key(b))) : all));
  const common = {
    id: idOf(minor, 1n),
    ...slotChangesOf(minor, protocol),
    code: minor >= 12 ? fc.option(code) : constant(null),
  };
  const fungible = listOf(change).map((all) => (minor >= 17 ? uniqueByKey(all, key) : all));
  return {
    delta: record({ ...common, fungible, added: listOf(nonFungible), removed: listOf(nonFungible), nonceDelta: felt }),
    ...(minor >= 16 && {
      patch: record({ ...common, removedAssets: few(asset.map(key)), assets: few(asset), nonce: fc.option(felt) }),
    }),
  };
}

/** Returns, for each kind of object, the values that a protocol can hold, whether canonical or not. The code is real. */
export function valuesOf(protocol) {
  const minor = Number(protocol.split('.')[1]);
  const since = (first, arbitrary, before = null) => (minor >= first ? arbitrary : constant(before));
  const folder = minor >= 17 ? '0.18' : minor >= 14 ? protocol : '0.11';
  const { script } = objectOf(`crates/${folder}/note-empty.note`).value.details;
  const { asset } = assetsOf(minor);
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
  const account = (seed) => record({ id: idOf(minor, 0n), vault: few(asset), storage, code, nonce: felt, seed });
  const schemes = [['falcon-512', 1281], ...(minor >= 12 ? [['secp256k1', 32]] : [])];
  const key = fc
    .tuple(fc.constantFrom(...schemes), fc.nat(255))
    .map(([[scheme, size], fill]) => new SecretKey(scheme, new Uint8Array(size).fill(fill)));
  const details = record({ assets: few(asset), script: constant(script), inputs: few(felt, 20), serial: word });
  const note = record({ metadata: metadataOf(minor), details });
  const path = few(minor >= 11 ? fc.option(word) : word, 64);
  const proof = record({ block: u32, index: fc.nat(65535), path, ...(minor >= 17 && { noteId: word }) });
  return {
    account: account(since(12, fc.option(word))),
    'account-file': record({ account: account(fc.option(word)), keys: few(key) }),
    note,
    'note-file': tagged({
      id: word,
      details: record({ details, afterBlock: u32, tag: minor >= 16 ? u32 : fc.option(u32) }),
      proof: record({ note, proof }),
    }),
    ...changesOf(minor, protocolOf(protocol), code),
  };
}

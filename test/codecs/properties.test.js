import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { flatten } from '../../dist/binary/writer.js';
import { deriveEpochStakes } from '../../dist/codecs/v1_0_0/epoch-stakes.js';
import { manifest as manifestWire } from '../../dist/codecs/v1_2_0/manifest.js';
import { statusCaches } from '../../dist/codecs/wire/status-cache.js';
import { getCodec, listCodecs } from '../../dist/index.js';
import { plain, u64 } from '../support/arbitraries.js';
import { failsWith } from '../support/run.js';
import { placesIn, replacing, valuesOf, zeroOf } from '../support/wire-values.js';
import { sharedFieldsOf } from './support.js';

const RANDOM_RUNS = 15;

/** Takes out of a manifest what one of the codecs says that it cannot hold. */
function fitted(manifest, codecs) {
  const refused = (value) => codecs.flatMap((codec) => codec.cannotHold?.(value) ?? []);
  const short = refused(manifest).some((path) => path.startsWith('tail')) ? { ...manifest, tail: {} } : manifest;
  if (!refused(short).includes('bank.epochStakes')) return short;
  const epochStakes = short.bank.epochStakes.map(({ key, value }) => ({
    key,
    value: deriveEpochStakes(key, value.stakes),
  }));
  return { ...short, bank: { ...short.bank, epochStakes } };
}

const FILES = [
  {
    name: 'manifest',
    wire: manifestWire,
    encode: 'encodeManifest',
    decode: 'decodeManifest',
    fit: fitted,
    compared: sharedFieldsOf,
  },
  {
    name: 'status cache',
    wire: statusCaches.current,
    encode: 'encodeStatusCache',
    decode: 'decodeStatusCache',
    fit: (cache) => cache,
    compared: plain,
  },
];

for (const { name, wire, encode, decode, fit, compared } of FILES) {
  describe(`any ${name}`, () => {
    const places = placesIn(wire);
    const dropping = (value, { path, wire }) => replacing(value, path, zeroOf(wire));
    const uses = (value, place) => !isDeepStrictEqual(dropping(value, place), value);
    const anyValue = valuesOf(wire);

    /** Random values seldom reach one error among a hundred. These few values, which run first, use every place. */
    const examples = [];
    before(() => {
      for (const place of places) {
        if (examples.some((value) => uses(value, place))) continue;
        examples.push(
          ...fc.sample(
            valuesOf(wire, place.path).filter((value) => uses(value, place)),
            1,
          ),
        );
      }
    });

    /** The property: a value that is written with one codec, and from there with another, stays the same. */
    function checkCarried(codecs, options) {
      const property = fc.property(anyValue, (generated) => {
        const value = fit(generated, codecs);
        const carried = codecs.reduce((held, codec) => codec[decode](flatten(codec[encode](held))), value);
        return isDeepStrictEqual(compared(carried), compared(value));
      });
      return fc.check(property, {
        examples: examples.map((value) => [value]),
        numRuns: examples.length + RANDOM_RUNS,
        ...options,
      });
    }

    for (const from of listCodecs()) {
      for (const to of listCodecs()) {
        it(`is carried from ${from.version} to ${to.version}`, () => {
          expect(fc.defaultReportMessage(checkCarried([from, to]))).to.equal(undefined);
        });
      }
    }

    it(`fails that property if the encoder drops any one of its ${places.length} fields`, () => {
      const codec = getCodec('1.2.0');
      const unnoticed = places.filter((place) => {
        const forgetful = { ...codec, [encode]: (value) => codec[encode](dropping(value, place)) };
        const { failed, errorInstance } = checkCarried([forgetful], { endOnFailure: true });
        // An encoder that throws would fail too. The one refusal that is a finding is that of a payout at height 0.
        return !failed || ('code' in errorInstance && place.path.at(-1) !== 'startBlockHeight');
      });
      expect(unnoticed.map(({ path }) => path.join('.'))).to.deep.equal([]);
    });

    for (const codec of listCodecs()) {
      it(`is refused by ${codec.version} if any one field has the wrong type or size`, async () => {
        for (const place of places) {
          const value = examples.map((each) => fit(each, [codec])).find((each) => uses(each, place));
          if (!value) continue;
          for (const wrong of wrongValuesFor(place.wire.shape)) {
            const error = await failsWith('CANNOT_CONVERT', () =>
              flatten(codec[encode](replacing(value, place.path, wrong))),
            );
            const field = place.path.findLast((step) => /^\w+$/.test(step));
            if (field) expect(error.path, place.path.join('.')).to.include(field);
          }
        }
      });
    }
  });
}

function wrongValuesFor({ kind, size, signed, length }) {
  switch (kind) {
    case 'integer':
      return size < 8 ? [-1, 0.5, 1n] : ['1', 1, signed ? 2n ** 63n : -1n];
    case 'bytes':
      return length === undefined ? ['text'] : ['1'.repeat(length), new Uint8Array(length - 1)];
    case 'option':
      return ['1'];
    case 'string':
      return [1, '\ud800'];
    default:
      return ['true', 1];
  }
}

describe('the fields that only version 1.1.0 stores', () => {
  it('keep any value', () => {
    const codec = getCodec('1.1.0');
    const status = fc.constantFrom('Available', 'Full', 'Candidate').map((type) => ({ type, value: null }));
    const storage = fc.record({ id: u64, sizeOfLength: fc.constant(8n), length: u64, count: u64, status });
    const lengths = fc.oneof(fc.constant('measured'), fc.record({ outer: u64, inner: u64 }));
    const { bank, accountsDb } = manifestWire.shape.fields;
    const property = fc.property(fc.array(storage, { maxLength: 3 }), lengths, (value, lengths) => {
      const own = { ...zeroOf(accountsDb), storages: [{ key: 1n, value }], lengths };
      const bytes = flatten(codec.encodeManifest({ bank: zeroOf(bank), accountsDb: own, tail: {} }));
      expect(plain(codec.decodeManifest(bytes).accountsDb)).to.deep.equal(plain(own));
    });
    fc.assert(property, { numRuns: 20 });
  });
});

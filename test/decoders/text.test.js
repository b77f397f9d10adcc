import { ed25519 } from '@noble/curves/ed25519.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { isOnCurve, isSquareByPower } from '../../dist/bank/curve.js';
import { displayFloat, fixedFloat, jsonFloat } from '../../dist/text/floats.js';
import { Float, RawJson, toJson, toSortedJson } from '../../dist/text/json.js';
import { parseJson, plainJson } from '../../dist/text/parse-json.js';

describe('doubles as Agave prints them', () => {
  it('have a point or an exponent in JSON', () => {
    const values = [1, -0, 1e15, 1e16, 1.5e300, 0.0004, 1e-5, 1e-6, Number.NaN, Number.POSITIVE_INFINITY];
    const texts = '1.0 -0.0 1000000000000000.0 1e+16 1.5e+300 0.0004 0.00001 1e-6 null null';
    expect(values.map(jsonFloat).join(' ')).to.equal(texts);
  });

  it('never have an exponent as a multiplier', () => {
    const values = [2, 1e-7, -1.25, 1e22, 0, Number.NaN, Number.NEGATIVE_INFINITY];
    expect(values.map(displayFloat).join(' ')).to.equal('2 0.0000001 -1.25 10000000000000000000000 0 NaN -inf');
  });

  it('round a tie to even, and keep every digit of a large value', () => {
    const texts = [fixedFloat(0.03125, 4), fixedFloat(0.09375, 4), fixedFloat(2.5, 0), fixedFloat(1e23, 1)];
    expect(texts).to.deep.equal(['0.0312', '0.0938', '2', '99999999999999991611392.0']);
  });

  it('read back as the same value, and agree with toFixed where that is exact', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
        expect([Number(displayFloat(value)), Number(jsonFloat(value))]).to.deep.equal([value, value]);
        const size = Math.abs(value);
        if (size < 1e21 && (size * 2 ** 31) % 2 !== 1) expect(fixedFloat(size, 30)).to.equal(size.toFixed(30));
      }),
      { numRuns: 500 },
    );
  });
});

describe('JSON with every digit', () => {
  it('is written with bare integers, and without undefined members', () => {
    const value = { b: 2n ** 64n - 1n, a: [new Float(1), 1, null, '"\n'], gone: undefined, raw: new RawJson('{}') };
    expect(toJson(value)).to.equal('{"b":18446744073709551615,"a":[1.0,1,null,"\\"\\n"],"raw":{}}');
  });

  it('is read with 64-bit integers intact, and larger ones as doubles', () => {
    const text =
      ' {"z":18446744073709551615,"10":-9223372036854775808,"9":18446744073709551616,"__proto__":[-0,1E2]}\n';
    expect(toSortedJson(parseJson(text))).to.equal(
      '{"10":-9223372036854775808,"9":1.8446744073709552e+19,"__proto__":[-0.0,100.0],"z":18446744073709551615}',
    );
  });

  it('is refused where serde_json refuses it', () => {
    const deep = (depth) => '['.repeat(depth) + ']'.repeat(depth);
    const texts = ['', '01', '1.', '[1,]', '[,1]', '{"a"}', '{"a":1,}', '"\\ud800"', '"\n"', '"a', '[', '1 1', '1e999'];
    for (const text of [...texts, deep(128)]) expect(parseJson(text), text).to.equal(undefined);
    expect(toJson(parseJson(deep(127)))).to.equal(deep(127));
  });

  it('has the values that JSON.parse finds', () => {
    const asNumber = (_key, value) => (typeof value === 'bigint' ? Number(value) : value);
    fc.assert(
      fc.property(fc.json(), (text) => {
        expect(JSON.parse(JSON.stringify(plainJson(parseJson(text)), asNumber))).to.deep.equal(JSON.parse(text));
      }),
      { numRuns: 300 },
    );
  });
});

describe('the test for a key on the curve', () => {
  const P = 2n ** 255n - 19n;
  const keyOf = (y) => Buffer.from(y.toString(16).padStart(64, '0'), 'hex').reverse();
  const decompresses = (key) => ed25519.utils.isValidPublicKey(key, true);

  it('agrees with a library that decompresses the point', () => {
    const edges = [0n, P, 2n ** 255n, 2n ** 255n + P].flatMap((base) => [0n, 1n, 2n, 3n, 18n].map((by) => base + by));
    for (const y of [...edges, P - 1n]) expect(isOnCurve(keyOf(y)), `${y}`).to.equal(decompresses(keyOf(y)));
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 32, maxLength: 32 }), (key) => isOnCurve(key) === decompresses(key)),
      { numRuns: 500 },
    );
  });

  it('has a slow method that tells squares from other numbers', () => {
    expect([4n, 123456789n ** 2n, 2n, 2n * 9n].map(isSquareByPower)).to.deep.equal([true, true, false, false]);
  });
});

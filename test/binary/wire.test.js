import { expect } from 'chai';
import { align8 } from '../../dist/binary/bytes.js';
import { option, string, struct, variants, vec } from '../../dist/binary/combinators.js';
import { bool, Float64, f64, fixedBytes, i64, u8, u32, u64, u128, unit } from '../../dist/binary/scalars.js';
import { filterSequence, map, mapSequence, sequence } from '../../dist/binary/sequence.js';
import { decode, encode, encodeInChunks } from '../../dist/binary/wire.js';
import { failsWith } from '../support/run.js';

const bytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
const shape = variants({ Dot: unit, Line: u8 });

describe('wire types', () => {
  const vectors = [
    ['u64', u64, 2n ** 64n - 1n, 'ffffffffffffffff'],
    ['i64', i64, -2n, 'feffffffffffffff'],
    ['u128', u128, 2n ** 64n + 2n, '0200000000000000 0100000000000000'],
    ['a NaN with a payload', f64, new Float64(0x7ff0000000000001n), '010000000000f07f'],
    ['None', option(u8), null, '00'],
    ['Some(0)', option(u8), 0, '0100'],
    ['a string with a byte-order mark', string(), '\ufeffé', '0500000000000000 efbbbfc3a9'],
    ['a variant', shape, { type: 'Line', value: 7 }, '01000000 07'],
    ['a struct', struct({ a: u32, b: vec(bool) }), { a: 1, b: [true, false] }, '01000000 0200000000000000 0100'],
  ];
  for (const [name, wire, value, hex] of vectors) {
    it(`reads and writes ${name}`, () => {
      expect(decode(wire, bytes(hex))).to.deep.equal(value);
      expect(encode(wire, value)).to.deep.equal(bytes(hex));
    });
  }

  const refusals = [
    ['a flag of 2', bool, '02', { offset: 0, found: '2' }],
    ['an unknown tag', shape, '02000000', { offset: 0, found: '2' }],
    ['trailing bytes', u8, '0102', { offset: 1 }],
    ['a count that cannot fit', vec(u64), '0000000000010000 00', { offset: 0, expected: 'at most 0' }],
    ['text that is not UTF-8', string(), '0100000000000000 ff', { offset: 8 }],
    [
      'a fault deep inside a lazy vector',
      struct({ a: sequence(struct({ b: option(u8) })) }),
      '0200000000000000 00 05',
      { path: 'a[1].b', offset: 9 },
    ],
  ];
  for (const [name, wire, hex, place] of refusals) {
    it(`refuses ${name}, and says where`, async () => {
      expect(await failsWith('BAD_ENCODING', () => decode(wire, bytes(hex)))).to.include(place);
    });
  }

  it('refuses to write a value that does not fit', async () => {
    const wire = struct({ a: u64, b: fixedBytes(2) });
    expect(await failsWith('CANNOT_CONVERT', () => encode(wire, { a: 2n ** 64n, b: bytes('0000') }))).to.include({
      path: 'a',
    });
    expect(await failsWith('CANNOT_CONVERT', () => encode(wire, { a: 0n, b: bytes('00') }))).to.include({ path: 'b' });
  });

  it('keeps the order and the repeats of a map', () => {
    const encoded = bytes('0300000000000000 0201 0102 0203');
    const wire = map(u8, u8);
    expect(Array.from(decode(wire, encoded), ({ key }) => key)).to.deep.equal([2, 1, 2]);
    expect(encode(wire, [...decode(wire, encoded)])).to.deep.equal(encoded);
  });

  it('writes a long computed sequence without holding it', () => {
    const numbers = Array.from({ length: 600_000 }, (_, index) => index);
    const lazy = mapSequence(
      filterSequence(numbers, (n) => n % 2),
      BigInt,
    );
    const encoded = encodeInChunks(sequence(u64), lazy);
    const chunks = [...encoded.chunks()];
    expect(Math.max(...chunks.map((chunk) => chunk.length))).to.be.at.most(2 ** 20);
    expect(Buffer.concat(chunks).equals(encode(vec(u64), [...lazy]))).to.equal(true);
    expect(encoded.size).to.equal(8 + 8 * 300_000);
  });

  it('aligns sizes past 2^32', () => {
    expect([0, 1, 8, 2 ** 32 + 1, 2 ** 40 - 1].map(align8)).to.deep.equal([0, 8, 8, 2 ** 32 + 8, 2 ** 40]);
  });
});

import { expect } from 'chai';
import fc from 'fast-check';
import * as constants from '../../dist/miden/hash/constants.js';
import { poseidon2Plonky3 } from '../../dist/miden/hash/hasher.js';
import { MODULUS, parseWord, poseidon2, RpoRandomCoin, rpo256, wordToHex } from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { felt, SEEDED, word } from './arbitraries.js';
import { hexBytes, jsonOf } from './support.js';

// The permutations as their papers state them. The fixtures vouch for the constants; this, for the kernel's carries.
const sum = (felts) => felts.reduce((a, b) => a + b) % MODULUS;
const times = (matrix, state) =>
  state.map((_, row) => sum(state.map((value, column) => value * BigInt(matrix(row, column)))));
const power = (base, exponent) =>
  exponent === 0n ? 1n : (power((base * base) % MODULUS, exponent >> 1n) * (exponent & 1n ? base : 1n)) % MODULUS;
const [RPO_ROWS, POSEIDON2_ROWS] = [constants.rpoConstants(), constants.poseidon2Constants()];

function plainRpo(start) {
  return RPO_ROWS.reduce(
    (state, row, step) =>
      times(constants.rpoMatrix, state).map((value, lane) =>
        power(value + row[lane], step % 2 ? 10540996611094048183n : 7n),
      ),
    start,
  );
}

function plainPoseidon2({ matrix, diagonal }, start) {
  return POSEIDON2_ROWS.reduce(
    (state, row, round) => {
      const full = constants.POSEIDON2_ROUNDS[round];
      const raised = state.map((value, lane) => (full || lane === 0 ? power(value + row[lane], 7n) : value));
      if (full) return times(matrix, raised);
      return raised.map((value, lane) => (value * diagonal[lane] + sum(raised)) % MODULUS);
    },
    times(matrix, start),
  );
}

describe('miden: hashes', () => {
  const state = fc.array(felt, { minLength: 12, maxLength: 12 });

  for (const [name, hasher, plain] of [
    ['RPO', rpo256, plainRpo],
    ['Poseidon2', poseidon2, (felts) => plainPoseidon2(constants.REFERENCE_LAYERS, felts)],
    ["Plonky3's Poseidon2", poseidon2Plonky3, (felts) => plainPoseidon2(constants.PLONKY3_LAYERS, felts)],
  ]) {
    it(`${name} agrees with bigint arithmetic`, () => {
      fc.assert(
        fc.property(state, (felts) => void expect(hasher.permute(felts)).to.deep.equal(plain(felts))),
        SEEDED,
      );
    });
  }

  it('refuses what is not in the field', async () => {
    for (const bad of [MODULUS, -1n, 2n ** 64n, 1]) await failsWith('USAGE', () => rpo256.hashElements([bad]));
    await failsWith('USAGE', () => poseidon2.permute([1n]));
    await failsWith('USAGE', () => poseidon2.emptyRoot(65));
  });

  it('reads a word in each of its spellings, and nothing shorter', async () => {
    fc.assert(
      fc.property(word, (felts) => {
        const hex = wordToHex(felts);
        for (const text of [hex, hex.slice(2), ` ${hex.toUpperCase()}\n`, felts.join(), `[${felts.join(', ')}]`]) {
          expect(parseWord(text)).to.deep.equal(felts);
        }
      }),
      SEEDED,
    );
    for (const text of ['', '1', '0x01', '1,2,3', `1,2,3,${MODULUS}`, `0x${'f'.repeat(64)}`])
      await failsWith('USAGE', () => parseWord(text));
  });
});

describe('miden: RpoRandomCoin', () => {
  const { coin: expected } = jsonOf('crates/0.13/trees.json');
  const fresh = () => new RpoRandomCoin(parseWord(expected.seed));
  const expectState = (coin, hex) => expect(coin.toBytes()).to.deep.equal(hexBytes(hex));

  it("draws and serializes as miden-crypto's does", () => {
    const coin = fresh();
    expectState(coin, expected.fresh);
    expect(expected.elements.map(() => `${coin.drawElement()}`)).to.deep.equal(expected.elements);
    expect(wordToHex(coin.drawWord())).to.equal(expected.word);
    expectState(coin, expected.drawn);
    coin.reseed(parseWord(expected.reseedWith));
    expectState(coin, expected.reseeded);
    const { count, domainSize, nonce, values } = expected.integers;
    expect(coin.drawIntegers(count, domainSize, BigInt(nonce))).to.deep.equal(values);
    expectState(coin, expected.afterIntegers);
    expect(fresh().drawBytes(23)).to.deep.equal(hexBytes(expected.firstBytes));
    expectState(RpoRandomCoin.fromElements([1n, 2n, 3n]), expected.fromElements1to3);
  });

  it('resumes from the state after eight draws, which upstream writes but cannot read', () => {
    expect(expected.spentIsReadByUpstream).to.equal(false);
    expect(wordToHex(RpoRandomCoin.fromBytes(hexBytes(expected.spent)).drawWord())).to.equal(expected.wordAfterSpent);
  });

  it('resumes from its bytes after any number of draws', () => {
    fc.assert(
      fc.property(word, fc.nat(20), (seed, draws) => {
        const coin = new RpoRandomCoin(seed);
        coin.drawBytes(4 * draws);
        expect(RpoRandomCoin.fromBytes(coin.toBytes()).drawWord()).to.deep.equal(coin.drawWord());
      }),
      SEEDED,
    );
  });

  it('refuses a cursor outside the rate, and a domain that is no power of two', async () => {
    for (const cursor of ['03', '0d'])
      await failsWith('BAD_ENCODING', () => RpoRandomCoin.fromBytes(hexBytes(expected.fresh.slice(0, -2) + cursor)));
    await failsWith('USAGE', () => fresh().drawIntegers(3, 1000, 0n));
  });
});

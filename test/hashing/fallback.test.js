import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { toHex } from '../../dist/binary/bytes.js';
import { blake3 } from '../../dist/hashing/digest.js';
import { accountsOfSizes, FORMS, noise, plainHashes, plainLattice } from './reference.js';

const SIZES = [0, 82, 165, 951, 952, 20_000, 140_000];
const urlOf = (path) => JSON.stringify(new URL(path, import.meta.url));

const SCRIPT = `
  import { hashRecords } from ${urlOf('../../dist/hashing/account-hash.js')};
  import { blake3 } from ${urlOf('../../dist/hashing/digest.js')};
  import { emptyBatch } from ${urlOf('../../dist/hashing/kernel/batch.js')};
  import { sumLattice } from ${urlOf('support.js')};
  import { accountsOfSizes, FORMS, noise, runOf } from ${urlOf('reference.js')};
  const { records, offsets, slots } = runOf(accountsOfSizes([${SIZES}]));
  const hashes = [
    ...FORMS.map((form) => hashRecords(records, offsets, slots, form)),
    ...[false, true].map((withRentEpoch) => sumLattice(records, offsets, withRentEpoch)),
    blake3(noise(5000, 1)),
  ].map((bytes) => Buffer.from(bytes).toString('hex'));
  console.log(JSON.stringify({ usesSimd: String(emptyBatch().kernel.hash).includes('native code'), hashes }));
`;

describe('the choice between the SIMD kernel and the plain one', () => {
  const accounts = accountsOfSizes(SIZES);
  const expectedHashes = () =>
    [
      ...FORMS.map((form) => plainHashes(accounts, form)),
      ...[false, true].map((withRentEpoch) => plainLattice(accounts, withRentEpoch)),
      blake3(noise(5000, 1)),
    ].map(toHex);

  for (const [title, flags, noSimd, usesSimd] of [
    ['is SIMD by default', [], '', true],
    ['follows SNAPCODEC_NO_SIMD=1', [], '1', false],
    ['does without WebAssembly', ['--import', 'data:text/javascript,delete globalThis.WebAssembly'], '', false],
  ]) {
    it(`${title}, with the same hashes`, () => {
      const env = { ...process.env, SNAPCODEC_NO_SIMD: noSimd };
      const output = execFileSync(process.execPath, [...flags, '--input-type=module', '--eval', SCRIPT], { env });
      expect(JSON.parse(output)).to.deep.equal({ usesSimd, hashes: expectedHashes() });
    });
  }
});

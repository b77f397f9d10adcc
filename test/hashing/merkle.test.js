import { expect } from 'chai';
import { toHex } from '../../dist/binary/bytes.js';
import { MerkleBuilder } from '../../dist/hashing/merkle.js';
import { noise, plainMerkleRoot, range } from './reference.js';

describe('MerkleBuilder', () => {
  const STRIDE = 37;
  const bytes = noise(66_000 * STRIDE, 16);

  function expectAgreement(counts) {
    for (const count of counts) {
      const starts = range(count).map((index) => index * STRIDE);
      const builder = new MerkleBuilder();
      const leaves = starts.map((at) => bytes.subarray(at, at + 32));
      for (let at = 0; at < count; at += 1 + (at % 41))
        builder.add(Buffer.concat(leaves.slice(at, at + 1 + (at % 41))));
      const expected = plainMerkleRoot(leaves);
      expect(toHex(builder.finish()), `${count} leaves`).to.equal(toHex(expected));
    }
  }

  it('gives the hash of nothing for no leaves', () => {
    const root = new MerkleBuilder().finish();
    expect(toHex(root)).to.equal('e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855');
  });

  it('agrees with a level-by-level root for every count of up to 530 leaves', () => {
    expectAgreement(range(530, 1));
  });

  it('agrees where higher levels fill up', () => {
    expectAgreement([4096, 4096 + 16, 4096 + 256, 8192, 65_536].flatMap((count) => range(3, count - 1)));
  });
});

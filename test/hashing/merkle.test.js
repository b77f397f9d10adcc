import { expect } from 'chai';
import fc from 'fast-check';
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

  it('gives the same root from the nodes of stretches, wherever those are cut', () => {
    const place = fc.oneof(fc.nat(9000), fc.constantFrom(0, 1, 16, 256, 4096, 8192));
    const leafAt = (index) => bytes.subarray(32 * index, 32 * index + 32);
    fc.assert(
      fc.property(fc.array(place, { minLength: 1, maxLength: 6 }), (places) => {
        const whole = new MerkleBuilder();
        let first = 0;
        for (const end of places.toSorted((a, b) => a - b)) {
          const stretch = new MerkleBuilder(first);
          stretch.add(bytes.subarray(32 * first, 32 * end));
          for (const { hashes, height } of stretch.nodes()) whole.add(hashes, height);
          first = end;
        }
        expect(toHex(whole.finish())).to.equal(toHex(plainMerkleRoot(range(first).map(leafAt))));
      }),
    );
  });

  it('agrees where higher levels fill up', () => {
    expectAgreement([4096, 4096 + 16, 4096 + 256, 8192, 65_536].flatMap((count) => range(3, count - 1)));
  });
});

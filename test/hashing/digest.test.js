import { blake3 as plainBlake3 } from '@noble/hashes/blake3.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { toHex } from '../../dist/binary/bytes.js';
import { Blake3Stream, blake3, sha256 } from '../../dist/hashing/digest.js';
import { MAX_INPUT } from '../../dist/hashing/kernel/batch.js';
import { noise, range } from './reference.js';

describe('sha256', () => {
  it('hashes its parts as one message', () => {
    const digest = sha256(Buffer.from('a'), Buffer.alloc(0), Buffer.from('bc'));
    expect(toHex(digest)).to.equal('ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad');
  });
});

describe('blake3', () => {
  const bytes = noise(9 * MAX_INPUT + 1, 3);

  function expectAgreement(lengths) {
    for (const length of lengths) {
      const message = bytes.subarray(0, length);
      expect(toHex(blake3(message)), `${length} bytes`).to.equal(toHex(plainBlake3(message)));
    }
  }

  it('agrees with @noble/hashes at every length of up to three chunks', () => {
    expectAgreement(range(3074));
  });

  it('agrees around the ends of chunks and of subtrees', () => {
    const ends = [...range(40, 1).map((chunks) => chunks * 1024), ...range(9, 1).map((trees) => trees * MAX_INPUT)];
    expectAgreement(ends.flatMap((end) => range(3, end - 1)));
  });

  it('agrees past 2^32 bytes', function () {
    this.timeout(300_000);
    const stream = new Blake3Stream();
    const mebibyte = noise(2 ** 20, 5);
    for (let count = 0; count < 4097; count++) stream.update(mebibyte);
    // What @noble/hashes gives, in several times as long.
    expect(toHex(stream.digest())).to.equal('8838102721ec9d76bae0031e6e24f3a916be6e7c67332e6e94af8d95aa87759c');
  });

  it('agrees however streams are cut and interleaved, and borrows no piece', () => {
    const size = fc.oneof(fc.nat(70), fc.nat(5000), fc.nat(3 * MAX_INPUT), fc.constantFrom(MAX_INPUT, MAX_INPUT / 2));
    const property = fc.property(fc.array(fc.tuple(fc.nat(2), size), { maxLength: 12 }), (pieces) => {
      const pairs = range(3).map(() => [new Blake3Stream(), plainBlake3.create()]);
      for (const [index, [stream, length]] of pieces.entries()) {
        const piece = bytes.slice(index, index + length);
        for (const hash of pairs[stream]) hash.update(piece);
        piece.fill(0);
      }
      for (const [ours, plain] of pairs) expect(toHex(ours.digest())).to.equal(toHex(plain.digest()));
    });
    fc.assert(property, { numRuns: 60 });
  });
});

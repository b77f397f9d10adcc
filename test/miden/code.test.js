import { expect } from 'chai';
import { decode, encode, inspect, verify, wrapNote } from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { edited, failuresOf, hexBytes, objectOf } from './support.js';

/** Returns the bytes of a note whose script is replaced by a forest given in hex. */
function noteWith(protocol, forest) {
  const { value, ...head } = objectOf(`crates/${protocol}/note-p2id.note`);
  const bytes = Buffer.from(encode({ ...head, value }));
  const old = value.details.script.forest.bytes;
  const at = bytes.indexOf(old);
  return Buffer.concat([bytes.subarray(0, at), hexBytes(forest), bytes.subarray(at + old.length)]);
}

/** Builds a forest of one block. `header` is the flags and the format, and `digest` is empty if they leave it out. */
function oneBlock(header, block, digest = '') {
  const length = Buffer.of(block.length + 1).toString('hex');
  return `4d415354${header}03010300000000${length}${block}0000000000000030${digest}01`;
}

// This block pushes the largest felt and runs four more operations. They are one group, in one batch without padding.
const BLOCK = '0b5b00000000ffffffff22310105010000000500000000';

describe('miden: code of 0.15 that was compiled on ARM64', () => {
  // Miden's assembler has given this block both digests.
  const RIGHT = '368b0ba4721230d4808488be6cb7c46bd4956e7211bef4e30f73545981c3c18c';
  const ON_ARM64 = 'd0faa095e06aaf63e8b96c1bffbee829afae26a53f1e06d548f90f2338b2120b';
  const note = (block, digest) => noteWith('0.15', oneBlock('01000003', block, digest));

  it('fails a check of its own, which names the cause and does not stop an operation', () => {
    expect(verify(note(BLOCK, RIGHT)).ok).to.equal(true);
    expect(failuresOf(note(BLOCK, ON_ARM64))).to.match(/^arm64-digests: the code is intact.*p3-goldilocks[^\n]*$/);
    expect(inspect(wrapNote(decode(note(BLOCK, ON_ARM64)))).scriptRoot).to.equal(`0x${ON_ARM64}`);
  });

  it('is no excuse for a changed operation, or in another protocol', async () => {
    const changed = note(BLOCK.replace('2231', '2331'), ON_ARM64);
    expect(failuresOf(changed)).to.match(/^code: code node 0 \(block\) no longer matches its digest$/);
    await failsWith('VERIFICATION_FAILED', () => wrapNote(decode(changed)));
    expect(failuresOf(noteWith('0.16', oneBlock('00000004', BLOCK, ON_ARM64)))).to.match(/^code: /);
  });
});

describe('miden: code since 0.16', () => {
  const hashless = (block, protocol = '0.18') => noteWith(protocol, oneBlock('02000004', block));

  it('has its digests computed if the file leaves them out, which only 0.17 and later allow', async () => {
    expect(verify(hashless(BLOCK)).scriptRoot).to.match(/^0x368b0ba4/);
    await failsWith('BAD_ENCODING', () => verify(hashless(BLOCK, '0.16')));
  });

  it('is refused if the VM could not run a block', async () => {
    const blocks = {
      'an unassigned opcode': BLOCK.replace('2231', '0631'),
      'a control-flow opcode': BLOCK.replace('2231', '5731'),
      'padding that is not a noop': BLOCK.replace(/00$/, '01'),
      'a group that ends in a push': BLOCK.replace('5b00000000ffffffff22310105', '223101055b00000000ffffffff'),
      'three felts in the last batch': BLOCK.replace(/0500000000$/, '0401000000'),
    };
    for (const [name, block] of Object.entries(blocks))
      expect((await failsWith('BAD_ENCODING', () => verify(hashless(block)))).message, name).to.contain('malformed');
  });

  it('fails its checks if the procedures are repeated or, since 0.17, unsorted', () => {
    const withProcedures = (protocol, change) =>
      failuresOf(
        encode(
          edited(`crates/${protocol}/reshaped.account`, ({ code }) => ({
            code: { ...code, procedures: change(code.procedures) },
          })),
        ),
      );
    expect(withProcedures('0.16', (all) => [...all, all[0]])).to.match(/procedure \d+ is a duplicate/);
    expect(withProcedures('0.18', ([first, ...rest]) => [first, ...rest.toReversed()])).to.contain(
      'procedure 2 is unsorted',
    );
  });

  it('fails its check if the nodes are out of order', () => {
    const externals = (...digests) =>
      noteWith('0.16', `4d41535400000004010503000000000100000000000000800000000000000080${digests.join('')}01`);
    const [low, high] = ['01', '02'].map((byte) => byte.padEnd(64, '0'));
    expect(failuresOf(externals(low, high))).to.equal('');
    expect(failuresOf(externals(high, low))).to.equal('code: external node 1 is unsorted: it belongs further up');
  });
});

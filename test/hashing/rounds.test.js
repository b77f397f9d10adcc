import { createHash } from 'node:crypto';
import { blake3 } from '@noble/hashes/blake3.js';
import { expect } from 'chai';
import { TRIAL_ANSWER, trialMessages } from '../../dist/hashing/kernel/choose-rounds.js';
import { runScript } from '../support/run.js';

const CHOOSE = `
  const { chooseFastestRounds } = await import(${JSON.stringify(new URL('../../dist/hashing/kernel/choose-rounds.js', import.meta.url))});
  console.log(chooseFastestRounds());
`;

describe('the choice of the vector width', () => {
  it('knows the answer that @noble/hashes gives for its trial', () => {
    const sum = new Uint16Array(1024);
    for (const message of trialMessages()) {
      for (const [lane, value] of new Uint16Array(blake3(message, { dkLen: 2048 }).buffer).entries())
        sum[lane] += value;
    }
    expect(createHash('sha256').update(sum).digest('hex')).to.equal(TRIAL_ANSWER);
  });

  it('is made only on the versions of Node that were tried', () => {
    const isTried = /^(22|24)\./.test(process.versions.node) && process.arch === 'x64';
    expect(runScript(CHOOSE)).to.be.oneOf(isTried ? ['128\n', '256\n'] : ['undefined\n']);
  });

  it("leaves V8's flags alone with SNAPCODEC_NO_V8_FLAGS=1", () => {
    expect(runScript(CHOOSE, { SNAPCODEC_NO_V8_FLAGS: '1' })).to.equal('undefined\n');
  });
});

import { expect } from 'chai';
import { Float64 } from '../../dist/binary/scalars.js';
import { STAKE_MATHS, stakeActivation } from '../../dist/decoders/stake-activation.js';
import { U64_MAX } from './samples.js';

/** In every epoch from 0 to 9 the cluster has 4,000 lamports, and 2,000 wait in each direction. */
const HISTORY = new Map(
  Array.from({ length: 10 }, (_, epoch) => [
    BigInt(epoch),
    { effective: 4000n, activating: 2000n, deactivating: 2000n },
  ]),
);

/** Returns "effective/activating/deactivating" for each epoch. */
function course(epochs, { stake = 1000n, from, to = U64_MAX, rate = 0.25 }, rules = {}) {
  const delegation = { stake, activationEpoch: from, deactivationEpoch: to, warmupCooldownRate: Float64.of(rate) };
  const at = (epoch) =>
    stakeActivation(delegation, { history: HISTORY, math: 'integers', ...rules, epoch: BigInt(epoch) });
  return epochs.map((epoch) => Object.values(at(epoch)).join('/')).join(' ');
}

describe('effective stake', () => {
  for (const math of STAKE_MATHS) {
    it(`warms up and cools down by the cluster's allowance, in the arithmetic "${math}"`, () => {
      expect(course([0, 1, 2, 3, 4, 5], { from: 1n, to: 3n }, { math })).to.equal(
        '0/0/0 0/1000/0 500/500/0 750/0/750 375/0/375 188/0/188',
      );
    });
  }

  it('is whole from the start for a stake of the genesis file', () => {
    expect(course([0, 2, 3], { from: U64_MAX, to: 2n })).to.equal('1000/0/0 1000/0/1000 500/0/500');
  });

  it('takes the reduced rate from the epoch of its feature', () => {
    expect(course([2, 3], { from: 1n }, { reducedRateEpoch: 3n })).to.equal('500/500/0 590/410/0');
  });

  it('takes the stored rate only in old releases', () => {
    const byMath = STAKE_MATHS.map((math) => course([2], { from: 1n, rate: 0.125 }, { math }));
    expect(byMath).to.deep.equal(['500/500/0', '500/500/0', '250/750/0', '250/750/0']);
  });

  it('is none after a deactivation in the epoch of the activation, except in the first releases', () => {
    expect(course([1, 2], { from: 1n, to: 1n }, { math: 'stored-rate' })).to.equal('0/0/0 0/0/0');
    expect(course([1, 2], { from: 1n, to: 1n }, { math: 'original' })).to.equal('0/0/0 250/0/250');
  });

  it('moves by at least one lamport, and is done if its epoch is older than the history', () => {
    expect(course([2], { stake: 1n, from: 1n })).to.equal('1/0/0');
    const history = new Map([...HISTORY].slice(5));
    expect(course([6], { from: 1n }, { history })).to.equal('1000/0/0');
    expect(course([6], { from: 1n, to: 2n }, { history })).to.equal('0/0/0');
  });

  it('differs in the last lamports between integers and doubles', () => {
    const stake = 2n ** 56n + 6n;
    const history = new Map([[1n, { effective: stake, activating: stake, deactivating: 0n }]]);
    const effective = (math) => course([2], { stake, from: 1n }, { history, math }).split('/')[0];
    expect([effective('integers'), effective('doubles')]).to.deep.equal([`${2n ** 54n + 1n}`, `${2n ** 54n}`]);
  });
});

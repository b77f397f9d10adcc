import { expect } from 'chai';
import { epochStakesOf } from '../../dist/bank/epoch-stakes.js';
import { GENESIS } from '../../dist/builder/cluster.js';
import { migrate, toBase58, verify } from '../../dist/index.js';
import { DEFAULT_RELEASE, findRelease, RELEASES } from '../../dist/releases/table.js';
import { capacity } from '../../dist/rewrite/steps/capacity.js';
import { built, DEMANDS, edited, feature, rewritten, withBank } from '../support/demands.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { account, key, Unpacked } from '../support/snapshots.js';

async function ask({ paths, genesis }, release) {
  const report = await verify(paths, { for: release, genesis, threads: 1 });
  const steps = report.for.obstacles.map(({ name }) => name);
  expect(steps, report.error?.message).not.to.include('verify');
  return { ...report.for, steps, warnings: report.warnings.join('\n') };
}

describe('the names of releases', () => {
  it('takes a patch, a leading v, a product name, any case and stray spaces', () => {
    const names = {
      2.3: ['2.3.13', 'v2.3.13', 'V2.3', ' 2.3\r', '2.3.x', 'Agave 2.3', 'agave-validator 2.3.13'],
      '3.0': ['agave-3.0', 'agave-v3.0.14'],
      '1.10': ['solana-1.10.41'],
      4.2: ['v4.2.0-beta.1'],
      firedancer: ['Firedancer', ' FIREDANCER '],
    };
    for (const [id, spellings] of Object.entries(names))
      for (const name of spellings) expect(findRelease(name).id, name).to.equal(id);
  });

  it('refuses what names no release, and lists the releases', async () => {
    for (const name of ['', '2', '2.30', '9.9.1', '2.3.13.1', 'firedancer-4.4', 'agave', 'hot-v1']) {
      const error = await failsWith('USAGE', verify(fixture('1.2-plain').paths, { for: name }));
      expect(error.message, name).to.include('1.18, 2.0');
    }
  });

  it('reports the release, and not its spelling', async () => {
    expect(await ask(fixture('4.4-slot-zero'), 'v4.4.0')).to.include({ release: '4.4', loads: true });
  });

  it('has a default whose real loader has been run', () => {
    expect(RELEASES).to.include(DEFAULT_RELEASE);
    expect(DEFAULT_RELEASE.provedOn).to.be.a('string');
  });
});

describe('what a release demands', () => {
  for (const { title, make, step, refusedBy = [], takenBy = [] } of DEMANDS) {
    it(`${title}: refused by ${refusedBy.join(', ') || 'none'}`, async () => {
      const source = await make();
      for (const release of takenBy) expect((await ask(source, release)).steps, release).not.to.include(step);
      for (const release of refusedBy) expect((await ask(source, release)).steps, release).to.include(step);
      const last = refusedBy.at(-1);
      if (last) expect((await ask(await rewritten(source, { for: last }), last)).obstacles).to.deep.equal([]);
    });
  }

  it('keeps the bank hash when it sets the slot time', async () => {
    const { paths, genesis } = await rewritten(fixture('4.4-alpenglow'), { for: '4.1' });
    const { files, grade } = await migrate(paths, { for: '4.3', genesis, out: tempDir() });
    expect([grade, (await Unpacked.of(files[0])).manifest.bank.nsPerSlot]).to.deep.equal(['A', 200_000_000n]);
  });

  it('follows the slot-time features without a genesis file too', async () => {
    const { paths } = await rewritten(fixture('4.4-alpenglow'), { for: '4.1' });
    expect((await ask({ paths }, '4.3')).steps).to.include('timing');
  });

  it('asks for the genesis file where the hashes per tick are unusual for 1.14', async () => {
    const { paths } = await withBank(built('1.14'), { hashesPerTick: 62_500n });
    const alone = { paths };
    expect((await ask(alone, '1.14')).warnings).to.include('hashes per tick');
    expect((await ask(alone, '1.16')).warnings).not.to.include('hashes per tick');
  });

  it("knows the hashes per tick of a public cluster's genesis file by the creation time", async () => {
    const testnet = { genesisCreationTime: 1_580_834_132n, hashesPerTick: 62_500n };
    const { paths } = await withBank(built('1.14'), testnet);
    expect((await ask({ paths }, '1.14')).steps).to.deep.equal(['timing']);
    const { files } = await migrate(paths, { for: '1.14', out: tempDir() });
    expect((await Unpacked.of(files[0])).manifest.bank.hashesPerTick).to.equal(12_500n);
  });

  it('warns of voters without a BLS key from 4.3, and from 4.0 under the admission ticket', async () => {
    const plain = await built('3.0');
    const ticket = await built('3.0', [feature('VAT9huvhPjRN9cyrPytq9rwvEJ3J4ADtjdncgZRyANJ')]);
    const warned = async (source) => {
      const found = [];
      for (const release of ['3.1', '4.0', '4.2', '4.3'])
        if ((await ask(source, release)).warnings.includes('BLS key')) found.push(release);
      return found;
    };
    expect(await warned(plain)).to.deep.equal(['4.3']);
    expect(await warned(ticket)).to.deep.equal(['4.0', '4.2', '4.3']);
  });

  it('counts the rent partition into the delta hash in 1.14 and from 1.18', async () => {
    const pubkey = key(5);
    // This is the middle of part 9000 of 432,000, which the snapshot's slot visits.
    new DataView(pubkey.buffer).setBigUint64(0, (2n ** 64n / 864_000n) * 18_001n);
    const { paths, genesis } = await rewritten(built('1.17'), { add: [account(0, { pubkey })], for: '1.17' });
    expect((await ask({ paths, genesis }, '1.17')).steps).not.to.include('rent-partition');
    for (const release of ['1.14', '1.18'])
      expect((await ask({ paths, genesis }, release)).steps, release).to.include('rent-partition');
  });
});

describe('what Firedancer demands', () => {
  let base;
  before(async () => {
    base = await built('firedancer');
  });

  const withManifest = (edit) => edited(base, (archive) => archive.editManifest(edit));

  /** Adds `count` vote accounts of this stake to the stakes of one epoch. */
  const withVoters = (epoch, count, stake) =>
    withManifest(({ tail }) => {
      tail.versionedEpochStakes = [...tail.versionedEpochStakes];
      const { stakes } = tail.versionedEpochStakes.find(({ key }) => key === epoch).value.value;
      const [first] = stakes.voteAccounts;
      const more = Array.from({ length: count }, (_, index) => ({
        key: Uint8Array.of(index >> 8, index & 255, ...key(7).subarray(2)),
        value: { ...first.value, stake },
      }));
      stakes.voteAccounts = [first, ...more];
    });

  /** Returns the manifest and the status cache of the migrated snapshot. */
  async function expectFixed(source, step) {
    expect((await ask(source, 'firedancer')).steps).to.deep.equal([step]);
    expect((await ask(source, '4.4')).loads).to.equal(true);
    const { files, grade } = await migrate(source.paths, { for: 'firedancer', out: tempDir() });
    expect([grade, (await ask({ paths: files }, 'firedancer')).loads]).to.deep.equal(['A', true]);
    return Unpacked.of(files[0]);
  }

  async function expectImpossible(source, words) {
    const { loads, remedy } = await ask(source, 'firedancer');
    expect([loads, remedy]).to.deep.equal([false, undefined]);
    const attempt = migrate(source.paths, { for: 'firedancer', rehash: true, out: tempDir() });
    expect((await failsWith('CANNOT_CONVERT', attempt)).message).to.include(words);
  }

  const votersIn = ({ manifest }) => [...epochStakesOf(manifest).values()].map((of) => of.stakes.voteAccounts.length);

  it('drops a voter without stake from the leader-schedule epoch, and only from that', async () => {
    expect(votersIn(await expectFixed(await withVoters(2n, 1, 0n), 'capacity'))).to.deep.equal([1, 1]);
    expect((await ask(await withVoters(1n, 1, 0n), 'firedancer')).loads).to.equal(true);
  });

  it('drops the voters without stake from an epoch that has over 2,000', async () => {
    expect(votersIn(await expectFixed(await withVoters(1n, 2000, 0n), 'capacity'))).to.deep.equal([1, 1]);
  });

  it('takes 2,000 staked voters in an epoch, and no more', async () => {
    expect((await ask(await withVoters(2n, 1999, 1n), 'firedancer')).loads).to.equal(true);
    await expectImpossible(await withVoters(2n, 2000, 1n), '2001 staked vote accounts in epoch 2');
  });

  /** Slot 9000 then lies in the epoch 9000 / slotsPerEpoch. The genesis file no longer fits, and is left out. */
  async function withEpochs(slotsPerEpoch, count) {
    const { paths } = await withManifest(({ bank, tail }) => {
      const [{ value }] = tail.versionedEpochStakes;
      bank.epochSchedule = { ...bank.epochSchedule, slotsPerEpoch, leaderScheduleSlotOffset: slotsPerEpoch };
      const first = bank.slot / slotsPerEpoch + 2n - BigInt(count);
      tail.versionedEpochStakes = Array.from({ length: count }, (_, at) => ({ key: first + BigInt(at), value }));
    });
    return { paths };
  }

  it('keeps the stakes of the newest six epochs', async () => {
    const { manifest } = await expectFixed(await withEpochs(1000n, 7), 'capacity');
    expect([...epochStakesOf(manifest).keys()]).to.deep.equal([5n, 6n, 7n, 8n, 9n, 10n]);
  });

  it('takes no epoch of fewer than 32 slots', async () => {
    expect((await ask(await withEpochs(32n, 2), 'firedancer')).loads).to.equal(true);
    await expectImpossible(await withEpochs(31n, 2), '31 slots');
  });

  it('takes no more delegations and cached vote accounts than its tables hold', () => {
    // Archives of this size take minutes, so the step is given a plan that only has the lengths.
    const obstaclesFor = (delegations, voters) => {
      const stakes = { stakeDelegations: { length: delegations }, voteAccounts: { length: voters } };
      const found = [];
      capacity.apply({
        release: findRelease('firedancer'),
        bank: { slot: 0n, epochSchedule: GENESIS.epochSchedule, blockhashQueue: { hashes: [] }, hardForks: [], stakes },
        epochStakes: new Map(),
        source: { survey: { inventory: { largestAccount: 0 } } },
        impossible: (detail) => found.push(detail),
      });
      return found.join();
    };
    expect(obstaclesFor(2_150_000, 40_200)).to.equal('');
    expect(obstaclesFor(2_150_001, 40_201)).to.include('2150001 delegations').and.include('40201 cached vote accounts');
  });

  it('keeps the blockhashes that are newer than a gap, and at most 301', async () => {
    const keptOf = async (indexes) => {
      const source = await withManifest(({ bank: { blockhashQueue } }) => {
        const [{ value }] = blockhashQueue.hashes;
        blockhashQueue.hashes = indexes.map((index) => ({
          key: Uint8Array.of(index >> 8, index & 255, ...key(7).subarray(2)),
          value: { ...value, hashIndex: BigInt(index) },
        }));
      });
      const { hashes } = (await expectFixed(source, 'capacity')).manifest.bank.blockhashQueue;
      return Array.from(hashes, ({ value }) => Number(value.hashIndex));
    };
    expect(await keptOf([4, 0, 1, 3])).to.have.members([3, 4]);
    expect(await keptOf([...Array(302).keys()]))
      .to.have.length(301)
      .and.not.include(0);
  });

  it('takes 64 hard forks, and no more', async () => {
    const forks = (length) => ({ hardForks: Array.from({ length }, (_, at) => ({ slot: BigInt(at), count: 1n })) });
    expect((await ask(await withBank(base, forks(64)), 'firedancer')).loads).to.equal(true);
    await expectImpossible(await withBank(base, forks(65)), '65 hard forks');
  });

  it('gives an idle status cache an entry for a blockhash, unless Alpenglow is active', async () => {
    const idle = (archive) => archive.editStatusCache((deltas) => deltas.map((delta) => ({ ...delta, buckets: [] })));
    const { codec, statusCacheBytes, manifest } = await expectFixed(await edited(base, idle), 'blockhash-group');
    const keys = [...codec.decodeStatusCache(statusCacheBytes)].flatMap(({ buckets }) => [...buckets]);
    expect(keys.map(({ key }) => toBase58(key))).to.deep.equal([toBase58(manifest.bank.blockhashQueue.lastHash)]);
    const alpenglow = built('firedancer', [feature('A1pengvuM6JEcyNuTnMqepBKhwHE3N6PmUrdATGawhJS')]);
    expect((await ask(await edited(alpenglow, idle), 'firedancer')).loads).to.equal(true);
  });

  it('cuts the bytes after the block id', async () => {
    const source = await withManifest(({ tail }) => Object.assign(tail, { unknown: Uint8Array.of(0) }));
    expect((await expectFixed(source, 'tail')).manifest.tail.unknown).to.equal(undefined);
  });

  it('replaces a block id of zeros', async () => {
    const source = await withManifest(({ tail }) => Object.assign(tail, { blockId: key(0) }));
    const { bank, tail } = (await expectFixed(source, 'tail')).manifest;
    expect(toBase58(tail.blockId)).to.equal(toBase58(bank.hash));
  });
});

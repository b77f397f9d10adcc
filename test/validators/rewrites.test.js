import { ed25519 } from '@noble/curves/ed25519.js';
import { expect } from 'chai';
import { sha256 } from '../../dist/hashing/digest.js';
import { fromBase58, toBase58 } from '../../dist/index.js';
import { fixture } from '../support/fixtures.js';
import { migrated } from '../support/matrix.js';
import { account, key, stateDigest, Unpacked } from '../support/snapshots.js';
import { expectLoads, load } from './support.js';

const EDITS = { owners: [toBase58(key(0))], add: [account(7, { lamports: 10n ** 10n })] };

const REWRITES = [
  ['1.2', '1.1-churn', 0, { to: '1.2.0' }],
  ['1.2', '1.2-churn', 1, { to: '1.1.0' }],
  ['1.2', '1.2-churn', 0, { compact: true, compression: 'gzip' }],
  ['1.2', '1.2-churn', 0, EDITS],
  ['1.18', '1.18-incremental', 2, {}],
  ['1.18', '1.18-incremental', 2, { compact: true, compression: 'bzip2' }],
  ['1.18', '1.18-incremental', 2, { compact: true, keepIncremental: true }],
  ['1.18', '1.18-incremental-whole-hash', 2, { ...EDITS, keepIncremental: true }],
  ['1.18', '1.18-eah', 2, { compact: true }],
  ['1.18', '1.18-eah', 2, EDITS],
  ['1.18', '1.18-eah-stop', 1, {}],
  ['1.18', '1.18-rewards-partitioned', 0, { compact: true }],
  ['1.18', '1.9-pair', 1, { for: '1.18', keepIncremental: true }],
  ['1.18', '4.4-incremental', 2, { for: '1.18', keepIncremental: true }],
  ['1.18', '4.4-alpenglow', 0, { for: '1.18', compact: true }],
  ['4.4', '4.4-incremental', 2, {}],
  ['4.4', '4.4-alpenglow', 0, { newGenesis: true }],
  ['4.4', '4.4-rewards', 1, { compact: true, compression: 'lz4' }],
  ['4.4', '4.4-incremental', 2, { compact: true, keepIncremental: true }],
  ['4.4', '4.4-incremental', 2, { ...EDITS, keepIncremental: true }],
  ['4.4', '4.4-rewards', 0, EDITS],
  ['4.4', '1.18-incremental', 2, { for: '4.4', keepIncremental: true, convertVotes: true }],
  ['4.4', '1.4-stale-caches', 0, { for: '4.4', compact: true, convertVotes: true }],
];

describe('real loaders, on rewrites', () => {
  for (const [release, folder, index, options] of REWRITES) {
    it(`${release} loads ${folder} #${index} after ${Object.keys(options).join(', ') || 'a merge'}`, async () => {
      const output = await migrated(fixture(folder, index), options);
      expect((await expectLoads(release, output)).stateDigest).to.equal(await stateDigest(output.archives));
    });
  }

  for (const [release, folder] of [
    ['1.2', '1.2-churn'],
    ['1.18', '1.18-duplicates'],
    ['4.4', '4.4-hard-fork'],
  ]) {
    const source = fixture(folder);

    it(`${release} refuses hot-v1, and loads what comes back from it`, async () => {
      const there = await migrated(source, { to: 'hot-v1' });
      expect((await load(release, source.genesis, there.archives)).error).to.match(/unsupported snapshot version/i);
      const back = await migrated({ ...source, paths: there.archives }, { to: '1.2.0' });
      expect((await expectLoads(release, back)).stateDigest).to.equal(source.expected.stateDigest);
    });
  }

  for (const [release, folder] of [
    ['1.2', '1.2-churn'],
    ['4.4', '4.4-hard-fork'],
  ]) {
    it(`${release} fails when the transfer cannot run`, async () => {
      const source = fixture(folder);
      const archive = (await Unpacked.of(source.paths[0])).editManifest(({ bank }) => {
        bank.blockhashQueue.lastHashIndex += 1000n;
      });
      const { archives } = await migrated({ ...source, paths: [archive.save()] }, { compression: 'zstd' });
      expect((await load(release, source.genesis, archives)).error).to.include('BlockhashNotFound');
    });
  }

  // The loaders that share their code make a blockhash of their own, so the test above does not work on them.
  // Their payer follows from the bank hash, and their recipient from the payer.
  it('1.18 fails when the transfer leaves a wrong balance', async () => {
    const source = fixture('1.18-duplicates');
    const keyFrom = (seed) => ed25519.getPublicKey(sha256(seed));
    const recipient = keyFrom(keyFrom(fromBase58(source.expected.bankHash)));
    const { archives } = await migrated(source, { add: [account(0, { pubkey: recipient, lamports: 10n ** 9n })] });
    expect((await load('1.18', source.genesis, archives)).error).to.include('after the transfer the recipient holds');
  });
});

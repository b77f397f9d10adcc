// The tags here are those in the published solana-sdk and solana-program 1.13.7, 1.14.29, 1.16.27 and 1.17.34.
import { expect } from 'chai';
import { u64Bytes } from '../../dist/binary/bytes.js';
import { flatten } from '../../dist/binary/writer.js';
import { buildSnapshot, getCodec, migrate, verify } from '../../dist/index.js';
import { plain } from '../support/arbitraries.js';
import { failsWith, tempDir } from '../support/run.js';
import { expectIntact, Unpacked } from '../support/snapshots.js';

const codec = getCodec('1.2.0');
const tag = (value) => [value, 0, 0, 0];
const instruction = (value) => [...tag(8), 0, ...tag(value)];

/** One slot with a transaction that failed with `error`, and one after it that succeeded. */
function deltaWith(error, slot = 5n) {
  const statuses = [Buffer.alloc(20, 1), Buffer.of(...tag(1), ...error), Buffer.alloc(20), Buffer.of(...tag(0))];
  return Buffer.concat([u64Bytes(slot), Buffer.of(1), u64Bytes(1n), Buffer.alloc(40, 0), u64Bytes(2n), ...statuses]);
}

const cacheWith = (error) => Buffer.concat([u64Bytes(1n), deltaWith(error)]);

const TAILS = {
  1.13: { historicalRoots: [], historicalRootsWithHash: [], lamportsPerSignature: 0n },
  1.14: { historicalRoots: [5n], historicalRootsWithHash: [], lamportsPerSignature: 0n },
  1.16: { historicalRoots: [], historicalRootsWithHash: [], lamportsPerSignature: 0n, incrementalPersistence: null },
};
TAILS['1.17'] = TAILS['1.16'];

describe('the errors in a status cache', () => {
  for (const [release, error, name] of [
    ['1.13', instruction(51), 'ActiveVoteAccountClose'],
    ['1.14', instruction(51), 'MaxAccountsExceeded'],
    ['1.13', [...tag(31), 3], 'InsufficientFundsForRent'],
    ['1.14', tag(32), 'UnbalancedTransaction'],
    ['1.16', tag(32), 'MaxLoadedAccountsDataSizeExceeded'],
    ['1.16', tag(35), 'UnbalancedTransaction'],
    ['1.17', [...tag(35), 3], 'ProgramExecutionTemporarilyRestricted'],
    ['1.17', tag(36), 'UnbalancedTransaction'],
  ]) {
    it(`include ${name} as Solana ${release} numbers it, which is written back unchanged`, () => {
      const bytes = cacheWith(error);
      const cache = plain(codec.decodeStatusCache(bytes, { tail: TAILS[release] }));
      const [{ result: failed }, { result: next }] = cache[0].buckets[0].value.statuses;
      expect([failed.value.value?.error?.type ?? failed.value.type, next.type]).to.deep.equal([name, 'Ok']);
      expect(Buffer.from(flatten(codec.encodeStatusCache(cache)))).to.deep.equal(bytes);
    });
  }

  it('are refused if no release has their tag', async () => {
    await failsWith('BAD_ENCODING', () => codec.decodeStatusCache(cacheWith(tag(99)), { tail: TAILS['1.14'] }));
    const cache = plain(codec.decodeStatusCache(cacheWith(tag(0))));
    cache[0].buckets[0].value.statuses[0].result.value.tag = 32;
    await failsWith('CANNOT_CONVERT', () => codec.encodeStatusCache(cache));
  });

  /** A snapshot in the dialect of a release, whose first slot in the cache holds `error`. */
  async function snapshotWith(release, error) {
    const { files } = await buildSnapshot({
      for: release,
      accounts: [],
      compression: 'none',
      out: tempDir(),
      threads: 1,
    });
    const archive = await Unpacked.of(files[0]);
    if (release === '1.14')
      archive.editManifest(({ bank, tail }) => Object.assign(tail, { historicalRoots: [bank.slot] }));
    const [first, ...rest] = plain(codec.decodeStatusCache(archive.statusCacheBytes));
    const others = flatten(codec.encodeStatusCache(rest)).subarray(8);
    const count = u64Bytes(BigInt(rest.length + 1));
    archive.files['snapshots/status_cache'] = Buffer.concat([count, deltaWith(error, first.slot), others]);
    return { path: archive.save(), slot: first.slot };
  }

  for (const [from, error, to, expected, isObstacle] of [
    ['1.14', tag(32), '1.16', tag(35), false],
    ['1.14', tag(32), '1.18', tag(36), false],
    ['1.16', tag(35), '1.18', tag(36), true],
    ['1.18', tag(36), '1.16', tag(35), true],
    ['1.18', tag(36), '1.14', tag(32), true],
    ['1.18', [...tag(35), 3], '1.16', instruction(0), true],
    ['1.18', tag(32), '1.14', instruction(0), false],
    ['1.13', instruction(51), '1.14', instruction(0), false],
  ]) {
    it(`go from [${error}] in ${from} to [${expected}] in ${to}`, async () => {
      const { path, slot } = await snapshotWith(from, error);
      const { obstacles } = (await verify(path, { for: to, threads: 1 })).for;
      expect(obstacles.some(({ name }) => name === 'error-tags')).to.equal(isObstacle);
      const { files } = await migrate(path, { for: to, rehash: true, out: tempDir(), threads: 1 });
      await expectIntact(files[0], {}, { for: to, threads: 1 });
      expect((await Unpacked.of(files[0])).statusCacheBytes.includes(deltaWith(expected, slot))).to.equal(true);
    });
  }
});

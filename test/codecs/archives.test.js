import { expect } from 'chai';
import fc from 'fast-check';
import { COMPRESSIONS } from '../../dist/archive/names.js';
import { buildSnapshot, inspect, listCodecs, migrate } from '../../dist/index.js';
import { RELEASES } from '../../dist/releases/table.js';
import { liveAccount, plain } from '../support/arbitraries.js';
import { tempDir } from '../support/run.js';
import { seed } from '../support/seed.js';
import { expectIntact, Unpacked } from '../support/snapshots.js';
import { sharedFieldsOf } from './support.js';

const pairsOf = (list) => list.flatMap((from) => list.map((to) => [from, to]));
const VERSION_PAIRS = pairsOf(listCodecs());
const COMPRESSION_PAIRS = pairsOf(COMPRESSIONS);

const accountList = fc.uniqueArray(liveAccount, { selector: ({ pubkey }) => pubkey[0], minLength: 1, maxLength: 6 });

/** A version that cannot hold every manifest gets the dialects that have no tail. */
function ledgersFor(codecs) {
  const releases = RELEASES.filter(
    ({ writesTail }) => writesTail === 'none' || !codecs.some((codec) => codec.cannotHold),
  );
  return fc.constantFrom(...releases).chain((release) =>
    fc.record({
      for: fc.constant(release.id),
      accounts: accountList,
      incremental: release.takesIncrementals
        ? fc.option(fc.record({ accounts: accountList }), { nil: undefined, freq: 2 })
        : fc.constant(undefined),
    }),
  );
}

/** The list of storages is left out, because a version without write versions has to merge some. */
async function metadataOf(path) {
  const { codec, manifest, statusCacheBytes } = await Unpacked.of(path);
  const { accountsDb, ...rest } = sharedFieldsOf(manifest);
  const statusCache = plain(codec.decodeStatusCache(statusCacheBytes, manifest));
  return { ...rest, accountsDb: { ...accountsDb, storages: undefined }, statusCache };
}

describe('any generated snapshot', () => {
  // A codec never sees the compression, so the two lists of pairs are walked side by side rather than multiplied.
  for (let index = 0; index < Math.max(VERSION_PAIRS.length, COMPRESSION_PAIRS.length); index++) {
    const [from, to] = VERSION_PAIRS[index % VERSION_PAIRS.length];
    const [packed, repacked] = COMPRESSION_PAIRS[index % COMPRESSION_PAIRS.length];
    it(`goes from ${from.version} in ${packed} to ${to.version} in ${repacked}`, async () => {
      const property = fc.asyncProperty(ledgersFor([from, to]), async (ledger) => {
        const built = await buildSnapshot({
          ...ledger,
          version: from.version,
          compression: packed,
          out: tempDir(),
          threads: 1,
        });
        const keepIncremental = built.files.length === 2;
        const options = { to: to.version, compression: repacked, keepIncremental, out: tempDir(), threads: 1 };
        const archives = (await migrate(built.files, options)).files.filter((file) => !file.endsWith('genesis.bin'));
        // The figures and the state digest in `built` come from the generated accounts, and not from a reader.
        expect((await expectIntact(archives, built, { threads: 1 })).version).to.equal(to.version);
        expect((await inspect(archives)).archives.map(({ compression }) => compression)).to.deep.equal(
          built.files.map(() => repacked),
        );
        for (const [part, path] of built.files.entries())
          expect(await metadataOf(archives[part])).to.deep.equal(await metadataOf(path));
      });
      await fc.assert(property, { seed: seed + index, numRuns: 1, unbiased: true, endOnFailure: true });
    });
  }
});

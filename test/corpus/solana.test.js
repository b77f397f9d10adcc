import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { shredVersionOf } from '../../dist/bank/clusters.js';
import { scheduledLeader } from '../../dist/bank/epoch-stakes.js';
import { computeBankHash } from '../../dist/bank/identity.js';
import { decode } from '../../dist/binary/wire.js';
import { flatten } from '../../dist/binary/writer.js';
import { genesis as genesisWire } from '../../dist/codecs/wire/genesis.js';
import { sha256 } from '../../dist/hashing/digest.js';
import { getCodec, inspect, migrate } from '../../dist/index.js';
import { casesIn, ROOT } from '../support/fixtures.js';
import { testPinnedCells } from '../support/matrix.js';
import { tempDir } from '../support/run.js';
import { expectIntact, Unpacked } from '../support/snapshots.js';

const BESIDE = join(ROOT, '..', 'shared');

describe('real ledgers', () => {
  for (const { name, paths, genesis, expected } of [join(BESIDE, 'corpus', 'solana'), join(BESIDE, 'fixtures')].flatMap(
    casesIn,
  )) {
    it(`${name} verifies${paths.length === 1 ? ', and goes to hot-v1 and back' : ''}`, async () => {
      expect((await expectIntact(paths, expected, { genesis })).version).to.equal(expected.version);
      if (paths.length > 1) return;
      const there = await migrate(paths, { to: 'hot-v1', out: tempDir() });
      const back = await migrate(there.files, { to: expected.version, compression: 'zstd', out: tempDir() });
      await expectIntact(back.files, expected);
      const [before, after] = [await Unpacked.of(paths[0]), await Unpacked.of(back.files[0])];
      expect(after.statusCacheBytes.equals(before.statusCacheBytes)).to.equal(true);
    });
  }

  for (const cluster of ['mainnet', 'testnet', 'devnet']) {
    it(`inspect names ${cluster} by its creation time, and by its genesis file`, async () => {
      const genesis = join(BESIDE, 'corpus', 'genesis', `${cluster}.bin`);
      const { creationTime, epochSchedule } = decode(genesisWire, readFileSync(genesis));
      const archive = await Unpacked.fixture('4.4-rewards');
      archive.editManifest(({ bank }) =>
        Object.assign(bank, { genesisCreationTime: creationTime, epochSchedule, ticksPerSlot: 64n }),
      );
      expect(await inspect(archive.save())).to.include({ cluster });
      expect(await inspect(archive.save(), { genesis }))
        .to.include({ cluster })
        .and.include.keys('shredVersion');
    });
  }

  testPinnedCells(casesIn(join(BESIDE, 'corpus', 'solana')));

  it("reads testnet's manifest, recomputes its bank hash, shred version and leader, and writes it back", () => {
    const bytes = gunzipSync(readFileSync(join(BESIDE, 'corpus', 'solana', 'testnet-manifest', 'manifest.bin.gz')));
    const codec = getCodec('1.2.0');
    const manifest = codec.decodeManifest(bytes);
    expect(computeBankHash(manifest.bank, { wholeState: manifest.tail.accountsLtHash })).to.deep.equal(
      manifest.bank.hash,
    );
    // Operators had to pass this number as --expected-shred-version at the restart of slot 312256120.
    const testnet = sha256(readFileSync(join(BESIDE, 'corpus', 'genesis', 'testnet.bin')));
    expect(
      shredVersionOf(
        testnet,
        [...manifest.bank.hardForks].filter(({ slot }) => slot <= 312256120n),
      ),
    ).to.equal(64475);
    expect(scheduledLeader(manifest)).to.deep.equal(manifest.bank.leaderId);
    expect(bytes.equals(flatten(codec.encodeManifest(manifest)))).to.equal(true);
  });
});

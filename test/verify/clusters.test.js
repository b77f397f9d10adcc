// Real clusters write archives that test ledgers do not. fixtures/clusters/README.md describes the inputs.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { RENT_SYSVAR } from '../../dist/bank/addresses.js';
import { exportAccounts, fork, inspect, migrate, readManifest, restore, toBase58, verify } from '../../dist/index.js';
import { plain } from '../support/arbitraries.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { expectIntact, failedChecks, key, stateDigest, Unpacked } from '../support/snapshots.js';

const folder = (name) => join(ROOT, 'fixtures', 'clusters', name);
const archiveIn = (name) =>
  join(
    folder(name),
    readdirSync(folder(name)).find((file) => file.startsWith('snapshot')),
  );
const checkOf = ({ checks }, wanted) => checks.find(({ name }) => name === wanted);
const fast = { threads: 1 };
const migrated = (input, options) => migrate(input, { ...fast, out: tempDir(), ...options });
const readWarnings = async (input, options) =>
  (await exportAccounts(input, { ...fast, out: join(tempDir(), 'a.ndjson'), ...options })).warnings.join('\n');

function flipByte(archive, pubkey = RENT_SYSVAR) {
  archive.newestRecord(pubkey).data[16] ^= 1;
  return archive;
}

describe('a sound archive with a quirk', () => {
  for (const name of [
    '4.3-listed-length',
    '2.2-lattice-eah-stop',
    '1.2-testnet-capitalization',
    '1.18-warp-eah',
    'absent-storage',
  ]) {
    it(`${name} verifies, and migrate, restore and fork take it`, async () => {
      const input = archiveIn(name);
      const { bankHash, snapshotHash, liveAccounts } = await expectIntact(input, {}, fast);
      const same = { bankHash, snapshotHash, liveAccounts, stateDigest: await stateDigest(input) };
      const copy = await migrated(input);
      expect(copy).to.deep.include({ grade: 'A', warnings: [] });
      expect((await expectIntact(copy.files[0], same, fast)).warnings).to.deep.equal([]);
      await expectIntact((await restore(input, { ...fast, out: tempDir() })).out, same, fast);
      await expectIntact((await fork(input, { ...fast, out: tempDir() })).files[0], {}, fast);
    });
  }
});

describe('a storage that is shorter than listed', () => {
  const input = archiveIn('4.3-listed-length');

  it('is read with a warning, and stops only the releases that read the list', async () => {
    expect(await readWarnings(input)).to.match(/shorter than its listed length \(accounts\/0\.18\)/);
    expect((await verify(input, { for: '4.4' })).for.loads).to.equal(true);
    expect((await verify(input, { for: '4.1' })).for.obstacles.map(({ detail }) => detail).join()).to.include(
      'accounts/0.18',
    );
    await expectIntact((await migrated(input, { for: '4.1' })).files[0], {}, { for: '4.1' });
  });

  it('fails the hashes if it has lost a live account, and is named as the cause', async () => {
    const archive = await Unpacked.fixture('4.4-rewards');
    const { path, offset } = archive.newestRecord(RENT_SYSVAR);
    const storages = archive.storages.map((each) => {
      const [slot, id] = each.slice('accounts/'.length).split('.').map(BigInt);
      return { key: slot, value: [{ id, length: BigInt(archive.files[each].length) }] };
    });
    archive.editManifest(({ accountsDb }) => Object.assign(accountsDb, { storages }));
    archive.files[path] = archive.files[path].subarray(0, offset);
    expect((await verify(archive.save())).error.message)
      .to.include('lattice-hash')
      .and.include(path);
  });
});

describe('a listed storage that is absent from an old archive', () => {
  it('gives a warning to every reader', async () => {
    const input = archiveIn('absent-storage');
    expect((await verify(input, { for: '1.1' })).warnings.join()).to.include('accounts/5.8');
    expect(await readWarnings(input, { pubkeys: [toBase58(RENT_SYSVAR)] })).to.include('accounts/5.8');
  });

  it('fails the hashes if it held a live account, and is named as the cause', async () => {
    const archive = await Unpacked.fixture('1.2-plain');
    const { path } = archive.newestRecord(RENT_SYSVAR);
    delete archive.files[path];
    expect((await verify(archive.save())).error.message)
      .to.include('accounts-hash')
      .and.include(path);
  });
});

describe('a lattice hash that is in the tail, but not in the bank hash', () => {
  const ordinary = fixture('2.2-before-lattice').paths;

  it('is loaded by 2.2, and migrated for it without a new bank hash', async () => {
    await expectIntact(ordinary, {}, { for: '2.2' });
    const { grade, files } = await migrated(ordinary, { for: '2.2' });
    expect(grade).to.equal('A');
    expect(checkOf(await verify(files[0]), 'lattice-hash').status).to.equal('pass');
    await failsWith('REHASH_REQUIRED', migrated(ordinary, { for: '3.0' }));
  });

  it('stays out of the bank hash when accounts are edited', async () => {
    const add = [{ pubkey: key(7), lamports: 1_000_000n }];
    const { grade, files } = await migrated(ordinary, { add, rehash: true });
    expect(grade).to.equal('B');
    await expectIntact(files[0], {}, { for: '2.2' });
  });

  it('lets a trusted bank hash vouch only for the slot', async () => {
    const { bankHash } = await inspect(ordinary);
    expect(await verify(ordinary, { expectBankHash: bankHash })).to.include({ ok: true, authenticated: 'slot' });
  });

  it('enters the bank hash, and then vouches for every account, once its feature is active', async () => {
    const authenticated = [];
    for (const index of [0, 1, 2]) {
      const { paths, expected } = fixture('2.2-lattice-activation', index);
      authenticated.push((await verify(paths, { ...fast, expectBankHash: expected.bankHash })).authenticated);
    }
    expect(authenticated).to.deep.equal(['slot', 'all', 'all']);
  });

  it('leaves the bank hash of the stop slot to the epoch accounts hash', async () => {
    expect(checkOf(await verify(fixture('2.2-before-lattice', 2).paths), 'bank-hash').status).to.equal('pass');
    const input = archiveIn('2.2-lattice-eah-stop');
    expect(checkOf(await verify(input), 'bank-hash').status).to.equal('skipped');
    const { files } = await migrated(input, { add: [{ pubkey: key(7), lamports: 1n }], rehash: true });
    const { tail } = await readManifest(files[0]);
    expect(tail.epochAccountsHash).to.have.length(32);
    expect(checkOf(await expectIntact(files[0]), 'bank-hash').status).to.equal('pass');
  });
});

describe('a capitalization that Solana 1.1 or 1.2 miscounted', () => {
  const input = archiveIn('1.2-testnet-capitalization');
  const miscounted = async (name, by) =>
    (await Unpacked.fixture(name)).editManifest(({ bank }) => {
      bank.capitalization += by;
    });

  it('is reported with its difference, and recomputed by migrate', async () => {
    const report = await verify(input, { for: '1.2' });
    expect(report.ok).to.equal(true);
    expect(checkOf(report, 'capitalization').status).to.equal('skipped');
    for (const options of [{}, { for: '1.18', rehash: true }]) {
      const { files, changes, capitalization } = await migrated(input, options);
      expect(changes.map(({ detail }) => detail).join()).to.include(`capitalization, from ${report.capitalization}`);
      expect(checkOf(await expectIntact(files[0]), 'capitalization').status).to.equal('pass');
      if (!options.for)
        expect(report.warnings.join()).to.include(
          `by ${BigInt(report.capitalization) - BigInt(capitalization)} lamports`,
        );
    }
  });

  it('may be too low as well', async () => {
    await expectIntact((await miscounted('1.1-plain', -1000n)).save());
  });

  it('fails if the accounts hash does not match, or the accounts are of a later release', async () => {
    expect(await failedChecks(flipByte(await Unpacked.of(input)).save())).to.include.keys('capitalization');
    for (const name of ['1.4-mainnet-sha256', '1.9-pair'])
      expect(await failedChecks((await miscounted(name, 1000n)).save())).to.have.keys('capitalization');
  });
});

describe('a hole in the status cache', () => {
  const withHole = async (name) =>
    (await Unpacked.fixture(name)).editStatusCache((deltas) => deltas.filter(({ slot }) => slot !== 1n));

  it('is a warning in an old archive, and filled for a release that minds it', async () => {
    const input = (await withHole('1.2-plain')).save();
    expect((await expectIntact(input)).warnings.join()).to.include('slot 1 had a block');
    const { files, warnings } = await migrated(input, { for: '1.18', rehash: true });
    expect(warnings.join()).not.to.include('had a block');
    await expectIntact(files[0], {}, { for: '1.18' });
  });

  it('fails in a newer archive, even with its tail cut off to look old', async () => {
    const archive = await withHole('1.18-errors');
    expect(await failedChecks(archive.save())).to.have.keys('slot-history');
    archive.editManifest((manifest) => {
      const stakes = plain(manifest.bank.stakes);
      stakes.stakeDelegations[0].key = key(1);
      Object.assign(manifest, { tail: {}, bank: { ...manifest.bank, stakes } });
    });
    expect(await failedChecks(archive.save())).to.have.keys('slot-history', 'stakes-cache');
  });
});

describe('the epoch accounts hash of a warped bank', () => {
  it('is skipped with the reason, and kept for a release that needs it', async () => {
    const input = archiveIn('1.18-warp-eah');
    const report = await expectIntact(input, {}, { for: '1.18' });
    expect(checkOf(report, 'epoch-accounts-hash'))
      .to.include({ status: 'skipped' })
      .and.property('detail')
      .match(/--warp-slot/);
    expect((await migrated(input, { for: '1.18' })).snapshotHash).to.equal(report.snapshotHash);
  });
});

describe('a minimized snapshot', () => {
  const input = archiveIn('minimized');
  const allow = { allowMismatch: true, rehash: true };

  it('fails with its likely cause and the way on, which is never implied', async () => {
    expect((await verify(input)).error.message)
      .to.include('--minimized')
      .and.include('--allow-mismatch');
    await failsWith('VERIFICATION_FAILED', migrated(input, { rehash: true }));
    await failsWith('USAGE', migrated(input, { allowMismatch: true }));
  });

  it('is migrated with allowMismatch to a snapshot with hashes of its own', async () => {
    const old = await inspect(input);
    for (const options of [{}, { for: '4.4' }, { to: 'hot-v1' }]) {
      const report = await migrated(input, { ...allow, ...options });
      expect(report).to.deep.include({ grade: 'D', mismatches: ['lattice-hash', 'bank-hash', 'name'] });
      expect(report.warnings[0]).to.include('not verified');
      expect(report.bankHash).not.to.equal(old.bankHash);
      await expectIntact(report.files[0], { ...report, stateDigest: await stateDigest(input) });
    }
  });

  it('gets new stored hashes where a Merkle root is made from them', async () => {
    for (const name of ['1.18-errors', '1.2-plain']) {
      const report = await migrated(flipByte(await Unpacked.fixture(name)).save(), allow);
      expect(report.mismatches).to.include('accounts-hash');
      expect(report.snapshotHash).not.to.equal(fixture(name).expected.snapshotHash);
      expect(report.grade).to.be.oneOf(['B', 'D']);
      await expectIntact(report.files[0], report);
    }
  });

  it('changes nothing for a sound snapshot', async () => {
    expect(await migrated(fixture('4.4-rewards').paths, allow))
      .to.include({ grade: 'A' })
      .and.not.have.property('mismatches');
  });

  it('does not excuse a wrong bank, file name or base', async () => {
    const archive = await Unpacked.of(input);
    const misnamed = archive.save(`snapshot-10-${toBase58(key(1))}.tar`);
    const wrongBank = archive.editManifest(({ bank }) => bank.maxTickHeight++).save();
    const wrongHash = (await Unpacked.fixture('4.4-rewards')).editManifest(({ bank }) => bank.signatureCount++).save();
    const pair = readdirSync(folder('renamed-pair-gap')).map((name) => join(folder('renamed-pair-gap'), name));
    for (const each of [misnamed, wrongBank, wrongHash, pair, pair[0]])
      await failsWith('VERIFICATION_FAILED', migrated(each, allow));
  });
});

describe("a ledger's own genesis file", () => {
  const wrong = join(folder('wrong-genesis'), 'ledger');
  const { paths, genesis } = fixture('4.4-incremental');

  function ledgerWith(genesisBytes, subfolder = '') {
    const ledger = tempDir();
    mkdirSync(join(ledger, subfolder), { recursive: true });
    copyFileSync(paths[0], join(ledger, subfolder, basename(paths[0])));
    writeFileSync(join(ledger, 'genesis.bin'), genesisBytes);
    return ledger;
  }

  it('is checked without being named, also if the archive is in remote/', async () => {
    expect(checkOf(await verify(ledgerWith(readFileSync(genesis), 'remote')), 'genesis').status).to.equal('pass');
  });

  it("is refused if it is another cluster's", async () => {
    for (const ledger of [wrong, ledgerWith(readFileSync(join(wrong, 'genesis.bin')), 'remote')]) {
      expect(await failedChecks(ledger, { for: '4.4' })).to.have.keys('genesis', 'loads');
      for (const options of [{}, { for: '4.4' }])
        expect((await failsWith('CANNOT_CONVERT', migrated(ledger, options))).file).to.equal(
          join(ledger, 'genesis.bin'),
        );
      expect((await inspect(ledger)).warnings.join()).to.include('another ledger');
    }
    expect((await migrated(wrong, { newGenesis: true })).files).to.have.length(2);
  });

  it('is refused if the user names the wrong one', async () => {
    const options = { genesis: join(wrong, 'genesis.bin') };
    await failsWith('CANNOT_CONVERT', migrated(paths, options));
    await failsWith('VERIFICATION_FAILED', inspect(paths, options));
  });

  it('is reported if it is damaged', async () => {
    const ledger = ledgerWith(readFileSync(genesis).subarray(0, 500));
    await failsWith('BAD_ENCODING', verify(ledger));
    await failsWith('BAD_ENCODING', migrated(ledger));
  });
});

describe('a renamed pair, whose base nothing states', () => {
  const gap = ['snapshot.tar.bz2', 'incremental-snapshot.tar.bz2'].map((name) =>
    join(folder('renamed-pair-gap'), name),
  );

  it('fails with another base as the cause', async () => {
    expect((await verify(gap)).error.message).to.include('another base');
    for (const operation of [migrate, restore, fork])
      expect((await failsWith('VERIFICATION_FAILED', operation(gap, { out: tempDir() }))).message).to.include(
        'another base',
      );
  });

  it('warns whoever reads accounts from it unchecked', async () => {
    expect(await readWarnings(gap, { pubkeys: ['EvjfzcKb7VtPJe65KpdLE852x94So5u9gLTRTjhdZDxs'] })).to.include(
      'another base',
    );
    expect(await readWarnings(gap)).to.include('another base');
  });

  it('gives no warning once its hashes have been checked', async () => {
    const pair = fixture('4.4-incremental', 1).paths.map((path, index) => {
      const copy = join(tempDir(), basename(gap[index]));
      copyFileSync(path, copy);
      return copy;
    });
    expect(await readWarnings(pair)).to.include('another base');
    expect(await readWarnings(pair, { verify: true })).to.equal('');
    expect((await expectIntact(pair)).warnings).to.deep.equal([]);
    expect(await readWarnings((await restore(pair, { out: tempDir() })).out)).to.equal('');
  });
});

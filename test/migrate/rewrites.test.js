import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { SLOT_HISTORY_SYSVAR, STAKE_PROGRAM, UPGRADEABLE_LOADER } from '../../dist/bank/addresses.js';
import { migrate, readManifest, toBase58, verify } from '../../dist/index.js';
import { RELEASES } from '../../dist/releases/table.js';
import { CASES, fixture } from '../support/fixtures.js';
import { migrated } from '../support/matrix.js';
import { failsWith, tempDir } from '../support/run.js';
import { account, expectIntact, findAccount, key, liveAccounts, Unpacked } from '../support/snapshots.js';

const run = (paths, options) => migrate(paths, { out: tempDir(), ...options });
const keysOf = async (input) => (await liveAccounts(input)).map(({ pubkey }) => toBase58(pubkey));

describe('rewrites', () => {
  for (const { name, paths, expected } of CASES.filter((each) => each.paths.length === 2)) {
    it(`merges ${name}, or keeps it a pair, compacted or not`, async () => {
      const { snapshotHash, ...state } = expected;
      for (const compact of [false, true]) {
        const merged = await run(paths, { compact });
        expect(merged.files.map((file) => basename(file).split('-')[0])).to.deep.equal(['snapshot']);
        await expectIntact(merged.files, { ...state, snapshotHash: merged.snapshotHash });
        const pair = await run(paths, { compact, keepIncremental: true });
        expect(pair.files).to.have.length(2);
        await expectIntact(pair.files, expected);
      }
    });
  }

  it('says so when a merge takes the epoch accounts hash over from the full archive', async () => {
    const { changes } = await run(fixture('1.18-eah-stop', 1).paths);
    expect(changes.map(({ detail }) => detail).join()).to.include('filled in the epoch accounts hash');
  });

  describe('--compact', () => {
    async function compacted(folder) {
      const { paths, expected } = fixture(folder);
      const { files } = await run(paths, { compact: true });
      await expectIntact(files, expected);
      const archive = await Unpacked.of(files[0]);
      return { archive, expected, records: archive.storages.flatMap((path) => archive.records(path)) };
    }

    it('leaves live accounts only, in few storages, under a lattice hash', async () => {
      const { archive, expected, records } = await compacted('4.4-incremental');
      expect(records).to.have.length(expected.liveAccounts);
      expect(archive.storages.length).to.be.at.most(3);
    });

    it("keeps the snapshot slot's tombstones, and every record's slot, where the hashes need them", async () => {
      const { archive, expected, records } = await compacted('1.2-churn');
      expect(records.filter(({ lamports }) => lamports > 0n)).to.have.length(expected.liveAccounts);
      const withTombstones = archive.storages.filter((path) =>
        archive.records(path).some(({ lamports }) => lamports === 0n),
      );
      expect(withTombstones.map((path) => path.split('.')[0])).to.deep.equal([`accounts/${expected.slot}`]);
      const slots = archive.storages.map((path) => path.split('.')[0]);
      expect(new Set(slots).size).to.equal(slots.length).and.be.above(3);
    });
  });

  for (const compression of ['zstd', 'lz4', 'bzip2', 'gzip', 'none']) {
    it(`writes the same ${compression} bytes on every run and any number of threads`, async () => {
      const { paths } = fixture('1.18-duplicates', 1);
      const options = { compression, for: '1.14', rehash: true };
      const [first, second] = [
        await run(paths, { ...options, threads: 1 }),
        await run(paths, { ...options, threads: 3 }),
      ];
      expect(readFileSync(first.files[0]).equals(readFileSync(second.files[0]))).to.equal(true);
      await expectIntact(first.files, first);
    });
  }

  describe('subset and edit', () => {
    const program = account(1, {
      owner: UPGRADEABLE_LOADER,
      executable: true,
      data: Uint8Array.of(2, 0, 0, 0, ...key(2)),
    });
    const ofProgram = [program, account(2, { owner: UPGRADEABLE_LOADER }), account(3, { owner: key(1) })];

    for (const folder of ['1.2-churn', '1.4-devnet-sha256', '1.18-incremental', '4.4-incremental']) {
      it(`keeps a program's accounts of ${folder}, its code and what the bank needs, and nothing else`, async () => {
        const whole = await run(fixture(folder, -1).paths, {
          add: [...ofProgram, account(4), account(5)],
          rehash: true,
        });
        await expectIntact(whole.files, whole);
        const small = await run(whole.files, { owners: [toBase58(key(1))], pubkeys: [toBase58(key(4))], rehash: true });
        await expectIntact(small.files, small);
        const kept = await liveAccounts(small.files);
        const others = kept.filter(
          ({ owner }) => !/^(NativeLoader|Sysvar|Feature|Vote|Stake|Config)1/.test(toBase58(owner)),
        );
        expect(others.map(({ pubkey }) => pubkey)).to.deep.equal([1, 2, 3, 4].map(key));
        expect(kept.some(({ owner }) => Buffer.compare(owner, STAKE_PROGRAM) === 0)).to.equal(true);
      });
    }

    for (const folder of ['1.18-incremental', '1.18-incremental-whole-hash', '4.4-incremental']) {
      it(`gives a kept pair of ${folder} the state that a merge gives`, async () => {
        const { paths } = fixture(folder, -1);
        const [before, after] = [await keysOf(paths[0]), await keysOf(paths)];
        const deleted = before.find((pubkey) => !after.includes(pubkey));
        const lasting = await liveAccounts(paths, { owners: [toBase58(key(0))] });
        const [kept, removed] = [lasting[0], lasting[1]].map(({ pubkey }) => toBase58(pubkey));
        for (const edits of [{ remove: [removed, deleted], add: [account(9)] }, { pubkeys: [kept, deleted] }]) {
          const pair = await run(paths, { ...edits, rehash: true, keepIncremental: true });
          await expectIntact(pair.files, pair);
          expect(await keysOf(pair.files)).to.deep.equal(
            await keysOf((await run(paths, { ...edits, rehash: true })).files),
          );
        }
      });
    }

    it('takes a stake account out of the stakes cache with it', async () => {
      const { paths } = fixture('4.4-hard-fork');
      const [{ key: stake }, ...others] = (await readManifest(paths)).bank.stakes.stakeDelegations;
      const { files } = await run(paths, { remove: [toBase58(stake)], rehash: true });
      expect((await readManifest(files)).bank.stakes.stakeDelegations.length).to.equal(others.length);
      await expectIntact(files);
    });

    it('refuses to remove what the bank cannot do without', async () => {
      const error = await failsWith(
        'CANNOT_CONVERT',
        run(fixture('4.4-hard-fork').paths, { remove: [toBase58(SLOT_HISTORY_SYSVAR)], rehash: true }),
      );
      expect(error.message).to.include('SlotHistory');
    });

    describe('from account files', () => {
      const text = (lamports = '9007199254740993', data = '["AQID", "base64"]') =>
        `{\r\n"pubkey": "${toBase58(key(8))}", "account": {"lamports": ${lamports}, "data": ${data},\r\n` +
        `"owner": "${toBase58(key(0))}", "executable": false, "rentEpoch": 18446744073709551615, "space": 3}}`;
      const add = (content) => {
        const folder = tempDir();
        writeFileSync(join(folder, 'a.json'), content);
        return run(fixture('4.4-slot-zero').paths, { add: [folder], rehash: true });
      };

      it('keeps every digit, also from UTF-16', async () => {
        for (const content of [
          text(),
          Buffer.from(`\ufeff${text()}`, 'utf16le'),
          text('"9007199254740993"', '"Ldp"'),
        ]) {
          const found = await findAccount((await add(content)).files, key(8));
          expect(found).to.include({ lamports: 2n ** 53n + 1n, rentEpoch: 2n ** 64n - 1n });
          expect([...found.data]).to.deep.equal([1, 2, 3]);
        }
      });

      it('names the file and the field that it cannot take', async () => {
        for (const [content, path] of [
          [text('1.5'), 'account.lamports'],
          [text('0'), 'account.lamports'],
          [text('1', '{"parsed": 1}'), 'account.data'],
        ]) {
          const error = await failsWith('USAGE', add(content));
          expect([basename(error.file), error.path]).to.deep.equal(['a.json', path]);
        }
      });
    });
  });

  describe('--for', () => {
    it('writes for every release an archive that verify --for finds no obstacle in', async () => {
      for (const { id, provedOn } of RELEASES) {
        const { report, archives, genesis } = await migrated(fixture(id < '2' ? '4.4-slot-zero' : '1.2-plain'), {
          for: id,
        });
        await expectIntact(archives, report, { for: id, genesis });
        expect(report.warnings.some((warning) => warning.includes('reading its source'))).to.equal(!provedOn);
      }
    });

    it('refuses to change the bank hash unasked, and says what --rehash would do', async () => {
      const out = join(tempDir(), 'new');
      const error = await failsWith('REHASH_REQUIRED', migrate(fixture('1.18-errors').paths, { for: '4.4', out }));
      const { bankHash } = await run(fixture('1.18-errors').paths, { for: '4.4', rehash: true });
      expect(error.message).to.include(`from ${fixture('1.18-errors').expected.bankHash} to ${bankHash}`);
      expect(existsSync(out)).to.equal(false);
    });

    it('adds no account unasked, even where the bank hash would stay', async () => {
      expect((await failsWith('REHASH_REQUIRED', run(fixture('1.9-pair').paths, { for: '1.18' }))).message).to.include(
        'builtin',
      );
    });

    it('warns of voters without a BLS key, and gives them one when asked', async () => {
      const { paths } = fixture('1.18-errors');
      expect((await run(paths, { for: '4.4', rehash: true })).warnings.join()).to.include('second epoch boundary');
      const { files, grade } = await run(paths, { for: '4.4', rehash: true, convertVotes: true });
      expect([grade, (await expectIntact(files, {}, { for: '4.4' })).warnings]).to.deep.equal(['D', []]);
    });

    it('makes a genesis file in place of a lost one', async () => {
      const { archives, genesis } = await migrated(fixture('1.9-pair'), { for: '1.2', newGenesis: true });
      expect(genesis).not.to.equal(fixture('1.9-pair').genesis);
      await expectIntact(archives, {}, { for: '1.2', genesis });
    });

    it('always writes a block id for 4.4', async () => {
      const archive = (await Unpacked.fixture('4.4-hard-fork')).editManifest(({ tail }) =>
        Object.assign(tail, { blockId: null }),
      );
      const { files, grade } = await run(archive.save(), { for: '4.4' });
      expect([grade, (await readManifest(files)).tail.blockId.length]).to.deep.equal(['A', 32]);
    });

    for (const [folder, release, reason] of [
      ['1.18-rewards-partitioned', '4.4', /rewards/],
      ['4.4-rewards', '1.18', /rewards/],
      ['1.1-owner-hash', '4.4', /too long/],
      ['1.1-owner-hash', '1.18', /too long/],
    ]) {
      it(`says why ${release} can never load ${folder}`, async () => {
        const { paths } = fixture(folder);
        expect((await failsWith('CANNOT_CONVERT', run(paths, { for: release, rehash: true }))).message).to.match(
          reason,
        );
        expect((await verify(paths, { for: release })).for)
          .to.include({ loads: false })
          .and.not.have.property('remedy');
      });
    }

    it("applies Firedancer's rules", async () => {
      const archive = await Unpacked.fixture('4.4-hard-fork');
      archive.files = Object.fromEntries(Object.entries({ ...archive.files, version: '1.2.0\n' }).reverse());
      const obstacles = async (input, release) =>
        (await verify(input, { for: release })).for.obstacles.map(({ detail }) => detail).join();
      expect(await obstacles(archive.save(), 'firedancer'))
        .to.include('before the manifest')
        .and.include('version entry');
      expect(await obstacles(archive.save(), '4.4'))
        .not.to.include('before the manifest')
        .and.not.include('version entry');
      expect(await obstacles((await run(archive.save(), { for: 'firedancer' })).files, 'firedancer')).to.equal('');
    });
  });

  describe('the output', () => {
    const { paths } = fixture('4.4-hard-fork');

    it('is not written in a dry run', async () => {
      const out = join(tempDir(), 'new');
      expect(await migrate(paths, { out, dryRun: true })).to.deep.include({ files: [], planned: [basename(paths[0])] });
      expect(existsSync(out)).to.equal(false);
    });

    it('replaces nothing without force, and never the input', async () => {
      const out = tempDir();
      const copy = join(out, basename(paths[0]));
      copyFileSync(paths[0], copy);
      await failsWith('OUTPUT_EXISTS', migrate(paths, { out }));
      await failsWith('OUTPUT_EXISTS', migrate(copy, { out, force: true }));
      expect(readFileSync(copy).equals(readFileSync(paths[0]))).to.equal(true);
      await migrate(paths, { out, force: true });
      expect(readFileSync(copy).equals(readFileSync(paths[0]))).to.equal(false);
      expect(readdirSync(out)).to.have.length(1);
    });

    it('is refused before any work if the options cannot go together', async () => {
      const wrong = [
        { to: 'nope' },
        { for: '5.0' },
        { for: '4.4', to: '1.1.0' },
        { for: '4.4', compression: 'gzip' },
        { level: 99 },
        { owners: ['x'], rehash: true },
        { typo: 1 },
      ];
      for (const options of wrong) await failsWith('USAGE', run(paths, options));
    });
  });
});

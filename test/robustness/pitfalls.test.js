// What users of other snapshot tools have reported, one kind of fault to a test.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { TAIL_FIELDS } from '../../dist/codecs/v1_2_0/tail.js';
import { diff, exportAccounts, inspect, migrate, toBase58, verify } from '../../dist/index.js';
import { requireTool, tarOfFiles } from '../archive/support.js';
import { plain } from '../support/arbitraries.js';
import { READERS } from '../support/commands.js';
import { CASES, fixture } from '../support/fixtures.js';
import { CLI, cli, failsWith, tempDir } from '../support/run.js';
import {
  account,
  expectIntact,
  failedChecks,
  key,
  liveAccounts,
  manyAccounts,
  recordsOf,
  tombstone,
  Unpacked,
} from '../support/snapshots.js';

const MODERN = '4.4-hard-fork';
const rewrite = async (input, options) => (await migrate(input, { out: tempDir(), ...options })).files;
const balances = async (input, options) =>
  (await liveAccounts(input, options)).map(({ pubkey, lamports }) => [pubkey[0], lamports]);
const crafted = async (storages, index = 0) => (await Unpacked.fixture(MODERN, index)).setStorages(storages).save();

/** Every command fails alike, and writes nothing. Returns the last error. */
async function refusedEverywhere(code, input) {
  let error;
  for (const read of Object.values(READERS)) {
    const out = join(tempDir(), 'out');
    error = await failsWith(code, read(input, out));
    expect(existsSync(out)).to.equal(false);
  }
  return error;
}

/** Every command reads it, and finds the fixture's state. */
async function readEverywhere(input, expected) {
  await expectIntact(input, expected);
  for (const read of Object.values(READERS)) await read(input, join(tempDir(), 'out'));
}

/** The full archive and an incremental of `folder`, with a pubkey that the incremental deletes. */
async function withDeletion(folder) {
  const { paths } = fixture(folder, -1);
  const after = new Set((await liveAccounts(paths)).map(({ pubkey }) => toBase58(pubkey)));
  const deleted = (await liveAccounts(paths[0])).find(({ pubkey }) => !after.has(toBase58(pubkey)));
  return { paths, deleted };
}

function dropRecords(archive, pubkey, which = () => true) {
  for (const path of archive.storages) {
    const kept = archive
      .records(path)
      .filter((record) => Buffer.compare(record.pubkey, pubkey) !== 0 || !which(record));
    if (kept.length > 0) archive.files[path] = recordsOf(kept);
    else delete archive.files[path];
  }
  return archive.save();
}

describe('pitfalls that users of other tools have reported', () => {
  it('a manifest ends after any tail field, or goes on with unknown bytes', async () => {
    for (let length = 0; length <= TAIL_FIELDS.length; length++) {
      const archive = (await Unpacked.fixture(MODERN)).editManifest((manifest) => {
        manifest.tail = Object.fromEntries(Object.entries(manifest.tail).slice(0, length));
      });
      expect((await inspect(archive.save())).tailFields).to.deep.equal(TAIL_FIELDS.slice(0, length));
    }
    const longer = await Unpacked.fixture(MODERN);
    longer.files[longer.manifestPath] = Buffer.concat([longer.manifestBytes, Buffer.from('newfield')]);
    expect((await inspect(longer.save())).unknownTailBytes).to.equal(8);
    expect((await expectIntact(longer.save(), fixture(MODERN).expected)).warnings.join()).to.include('8 unknown bytes');
    for (const options of [{ to: 'hot-v1' }, { for: '4.4', compact: true }]) {
      expect(
        (await Unpacked.of((await rewrite(longer.save(), options))[0])).manifestBytes.subarray(-8).toString(),
      ).to.equal('newfield');
    }
  });

  it('a decoder must not read on into the next entry', async () => {
    const archive = await Unpacked.fixture(MODERN);
    const { manifestPath, manifestBytes } = archive;
    delete archive.files[manifestPath];
    archive.files = { [manifestPath]: manifestBytes.subarray(0, -16), ...archive.files };
    expect(await refusedEverywhere('BAD_ENCODING', archive.save())).to.include({
      entry: manifestPath,
      path: 'tail.blockId',
    });
  });

  it('the epoch is written as 0', async () => {
    const { paths, expected } = fixture('4.4-rewards');
    expect((await Unpacked.of(paths[0])).manifest.bank.epoch).to.equal(0n);
    expect([(await inspect(paths)).epoch, (await verify(paths)).epoch])
      .to.deep.equal([expected.epoch, expected.epoch])
      .and.not.include('0');
  });

  it('an error carries text, and the status cache is kept as it is', async () => {
    const failed = {
      type: 'Err',
      value: { type: 'InstructionError', value: { index: 2, error: { type: 'BorshIoError', value: 'naïve' } } },
    };
    const statuses = [failed, { type: 'Ok', value: null }].map((result, index) => ({
      keySlice: new Uint8Array(20).fill(index),
      result,
    }));
    const archive = (await Unpacked.fixture(MODERN)).editStatusCache(([first, ...rest]) => [
      { ...first, buckets: [{ key: key(1), value: { keyIndex: 3n, statuses } }] },
      ...rest,
    ]);
    const after = await Unpacked.of((await rewrite(archive.save(), { for: '1.18', rehash: true }))[0]);
    expect(plain(after.codec.decodeStatusCache(after.statusCacheBytes))[0].buckets[0].value.statuses).to.deep.equal(
      statuses,
    );
    expect(after.statusCacheBytes.equals(archive.statusCacheBytes)).to.equal(true);
  });

  it('a file is longer than its listed length, and the manifest comes last, also on a pipe', async () => {
    const { expected } = fixture('1.18-errors');
    const archive = await Unpacked.fixture('1.18-errors');
    const stale = recordsOf([account(1, { lamports: 5n })]);
    const storages = archive.storages.map((path) => [
      path,
      Buffer.concat([archive.files[path], stale, Buffer.from('junk')]),
    ]);
    archive.files = {
      ...Object.fromEntries(storages),
      ...Object.fromEntries(
        Object.entries(archive.files)
          .filter(([path]) => !path.startsWith('accounts'))
          .reverse(),
      ),
    };
    await readEverywhere(archive.save(), expected);
    expect((await cli(['verify', '-', '--json'], { input: archive.tar() })).json()).to.include({
      ok: true,
      liveAccounts: expected.liveAccounts,
    });
  });

  it('old compressions', async () => {
    const cases = CASES.filter(({ folder, paths }) => folder === '1.18-formats' && paths.length === 1);
    expect(
      await Promise.all(cases.map(async ({ paths }) => (await inspect(paths)).archives[0].compression)),
    ).to.have.members(['none', 'gzip', 'bzip2', 'lz4', 'zstd']);
    for (const { paths } of cases) await expectIntact(paths, cases[0].expected);
  });

  it('the slot time is not that of any genesis file', async () => {
    const archive = (await Unpacked.fixture(MODERN)).editManifest(({ bank }) =>
      Object.assign(bank, { nsPerSlot: 350_000_000n }),
    );
    await readEverywhere(archive.save(), fixture(MODERN).expected);
  });

  it('a newer record is stored before an older one, write versions are 0, and the owner changes', async () => {
    const input = await crafted({
      9.1: [account(1, { lamports: 9n, owner: key(2) })],
      5.2: [account(1, { lamports: 5n, owner: key(3) })],
    });
    expect(await balances(input)).to.deep.equal([[1, 9n]]);
    expect(await balances(input, { owners: [toBase58(key(3))] })).to.deep.equal([]);
  });

  it('one key is twice in a slot, with equal write versions', async () => {
    const input = await crafted({ 5.1: [account(1, { lamports: 1n }), account(1, { lamports: 2n })] });
    expect(await balances(input)).to.deep.equal([[1, 2n]]);
    expect((await verify(input)).warnings.join()).to.include('share a pubkey, a slot and a write version');
    expect((await cli(['accounts', input])).stderr).to.include('share a pubkey');
  });

  it('a deletion is lost from the incremental', async () => {
    const { paths, deleted } = await withDeletion('4.4-incremental');
    const incremental = dropRecords(await Unpacked.of(paths[1]), deleted.pubkey);
    expect(await failedChecks([paths[0], incremental])).to.include.keys('lattice-hash', 'capitalization');
  });

  it('a tombstone is lost from a full archive', async () => {
    const { paths, deleted } = await withDeletion('4.4-incremental');
    const merged = await Unpacked.of((await rewrite(paths))[0]);
    const failed = await failedChecks(dropRecords(merged, deleted.pubkey, ({ lamports }) => lamports === 0n));
    expect(failed.capitalization).to.match(new RegExp(`: ${deleted.lamports} more$`));
  });

  it('storage ids clash between the archives', async () => {
    const input = [
      await crafted({ 5.1: [account(1), account(2)] }),
      await crafted({ 11.1: [tombstone(key(2)), account(3)] }, 1),
    ];
    expect((await balances(input)).map(([byte]) => byte)).to.deep.equal([1, 3]);
  });

  it('a u64 must not pass through a double', async () => {
    const add = [account(1, { lamports: 2n ** 53n + 1n, rentEpoch: 2n ** 64n - 1n })];
    const [file] = await rewrite(fixture(MODERN).paths, { add, rehash: true });
    for (const args of [
      ['accounts', file],
      ['accounts', file, '--json'],
      ['accounts', file, '--format', 'csv'],
    ]) {
      expect((await cli([...args, '--pubkey', toBase58(key(1))])).stdout)
        .to.include('9007199254740993')
        .and.include('18446744073709551615');
    }
    expect((await verify(file)).capitalization).to.equal(
      `${BigInt(fixture(MODERN).expected.capitalization) + 2n ** 53n + 1n}`,
    );
  });

  it('a storage is not listed, is missing, or is shorter than listed', async () => {
    const change = async (edit) => {
      const archive = await Unpacked.fixture('1.18-errors');
      const [path] = archive.storages;
      edit(archive.files, path);
      return [archive.save(), path];
    };
    const [extra] = await change((files, path) => Object.assign(files, { 'accounts/1.99': files[path] }));
    expect(await refusedEverywhere('UNEXPECTED_ENTRY', extra)).to.include({ entry: 'accounts/1.99' });
    const [missing, entry] = await change((files, path) => delete files[path]);
    expect(await refusedEverywhere('MISSING_ENTRY', missing)).to.include({ entry });
    const [short] = await change((files, path) => Object.assign(files, { [path]: files[path].subarray(0, 100) }));
    expect(await refusedEverywhere('BAD_STORAGE', short)).to.include({ entry, found: '100' });
  });

  it('a download is cut short', async () => {
    const archive = await Unpacked.fixture(MODERN);
    const [tar, packed] = [archive.tar(), readFileSync(fixture(MODERN).paths[0])];
    const afterHead = tarOfFiles(Object.fromEntries(Object.entries(archive.files).slice(0, 4))).length - 1024;
    for (const bytes of [
      tar.subarray(0, afterHead),
      tar.subarray(0, -1024),
      tar.subarray(0, -1),
      packed.subarray(0, 5000),
      packed.subarray(0, -1),
    ]) {
      await refusedEverywhere('TRUNCATED', archive.save('download', bytes));
    }
    const { code, stderr } = await cli(['verify', '-'], { input: packed.subarray(0, 9000) });
    expect([code, /truncated/i.test(stderr)]).to.deep.equal([1, true]);
  });

  for (const format of ['gnu', 'posix']) {
    it(`the system's tar repacked it, as ${format} with sparse files and names that begin with ./`, async function () {
      requireTool(this, 'tar', /GNU/);
      const { paths, expected } = fixture('1.2-plain', 1);
      const [tree, repacked] = [tempDir(), join(tempDir(), basename(paths[0]))];
      expect(spawnSync('tar', ['-xSf', paths[0], '-C', tree]).status).to.equal(0);
      expect(spawnSync('tar', [`--format=${format}`, '-czSf', repacked, '-C', tree, '.']).status).to.equal(0);
      await readEverywhere(repacked, expected);
      await expectIntact(tree, expected);
      expect((await verify(repacked, { for: '1.2' })).for.obstacles[0].detail).to.include('./');
    });
  }

  it('one byte of data is flipped', async () => {
    const archive = await Unpacked.fixture(MODERN);
    archive.newestRecord((await liveAccounts(fixture(MODERN).paths, { size: 17 }))[0].pubkey).data[3] ^= 1;
    expect((await cli(['verify', archive.save()])).code).to.equal(1);
    for (const [name, options] of [
      ['migrate', { rehash: true, for: '1.18' }],
      ['restore'],
      ['fork'],
      ['accounts', { verify: true }],
    ]) {
      const out = join(tempDir(), 'out');
      await failsWith('VERIFICATION_FAILED', READERS[name](archive.save(), out, options));
      expect(existsSync(out)).to.equal(false);
    }
  });

  it('memory must not follow the archive', async () => {
    // The same megabyte in 3,200 storages: the live state is small, and the archive ten times what may be used.
    const archive = (await Unpacked.fixture(MODERN)).setStorages({});
    const script = join(import.meta.dirname, 'flat-memory.js');
    const { stdout, stderr } = spawnSync(process.execPath, [script, archive.save(), tempDir()], { encoding: 'utf8' });
    const { accounts, unpacked, peak } = JSON.parse(stdout || stderr);
    expect(accounts).to.equal(100);
    expect(peak).to.be.within(1, unpacked / 10);
  });

  it('output piles up behind a slow reader, or the reader leaves', async () => {
    const input = await manyAccounts();
    let [writes, waiting] = [0, 0];
    const out = async () => {
      expect(++waiting).to.equal(1);
      await setTimeout(2);
      waiting--;
      writes++;
    };
    await exportAccounts(input, { out });
    expect(writes).to.be.above(10);
    const child = spawn(process.execPath, [CLI, 'accounts', input]);
    const errors = [];
    child.stderr.on('data', (text) => errors.push(text));
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect([await once(child, 'close'), errors]).to.deep.equal([[0, null], []]);
  });

  it('the scratch disk fills', async () => {
    const [scratch, out] = [tempDir(), join(tempDir(), 'out')];
    const command = [
      '-c',
      'ulimit -f 200; exec "$@"',
      '-',
      process.execPath,
      CLI,
      'migrate',
      await manyAccounts(),
      // Several threads could keep the whole index in memory between them.
      '--threads=1',
      '--scratch',
      scratch,
      '--out',
      out,
    ];
    const { status, stderr } = spawnSync('bash', command, { encoding: 'utf8' });
    expect([status, stderr.includes('--scratch'), readdirSync(scratch), existsSync(out)]).to.deep.equal([
      2,
      true,
      [],
      false,
    ]);
  });

  it("another client's archive has several unlisted storages for one slot", async () => {
    const { paths, expected } = fixture(MODERN);
    const all = await liveAccounts(paths);
    const [input] = await rewrite(await crafted({ '9.0': all.slice(0, 9), 9.1: all.slice(9) }));
    expect((await expectIntact(input, expected)).warnings.join()).to.include('several storages');
    expect((await verify(input, { for: '4.4' })).for.loads).to.equal(false);
    await expectIntact(await rewrite(input, { compact: true }), expected, { for: '4.4' });
  });

  it('an edit needs --rehash, and two nodes that then disagree show in diff', async () => {
    const { paths } = fixture(MODERN);
    const pubkey = toBase58((await liveAccounts(paths, { owners: [toBase58(key(0))] }))[0].pubkey);
    expect((await failsWith('USAGE', rewrite(paths, { remove: [pubkey] }))).message).to.include('--rehash');
    const { accounts } = await diff(paths, await rewrite(paths, { remove: [pubkey], rehash: true }));
    expect(accounts.map((each) => [each.pubkey, each.change])).to.deep.equal([[pubkey, 'removed']]);
  });

  it('a rewrite must keep the order of the accounts, or they compress worse', async () => {
    const { paths } = fixture('4.4-incremental');
    const order = (archive) =>
      archive.storages.flatMap((path) =>
        archive.records(path).map(({ pubkey, lamports }) => `${toBase58(pubkey)} ${lamports}`),
      );
    const [before, after] = [
      order(await Unpacked.of(paths[0])),
      order(await Unpacked.of((await rewrite(paths, { compact: true }))[0])),
    ];
    let at = 0;
    for (const record of after) at = at < 0 ? at : before.indexOf(record, at);
    expect(at).to.be.above(0);
  });

  it('the file was renamed', async () => {
    const { paths, expected } = fixture(MODERN);
    const folder = join(tempDir(), 'Mes téléchargements');
    mkdirSync(folder);
    for (const name of [
      'snapshot.tar.bz2',
      basename(paths[0]).replace('.tar', ' (1).tar'),
      basename(paths[0]).toUpperCase(),
    ]) {
      copyFileSync(paths[0], join(folder, name));
      await readEverywhere(join(folder, name), expected);
      expect((await verify(join(folder, name))).checks.find((check) => check.name === 'name').status).to.equal(
        'skipped',
      );
    }
  });

  it('the pair is in reverse order, or a ledger directory is given', async () => {
    const { paths, expected } = fixture('4.4-incremental', -1);
    await readEverywhere(paths.toReversed(), expected);
    await readEverywhere(join(paths[0], '..'), expected);
  });

  it('the wrong thing is given', async () => {
    const file = (name, bytes) => {
      const path = join(tempDir(), name);
      writeFileSync(path, bytes);
      return path;
    };
    const [full, incremental] = fixture('4.4-incremental', -1).paths;
    const wrong = [
      ['NOT_A_SNAPSHOT', file('genesis.tar.bz2', tarOfFiles({ 'genesis.bin': 'x' })), /genesis archive/],
      ['NOT_A_SNAPSHOT', file('snapshot.tar.bz2', '<!DOCTYPE html><title>502</title>'), /HTML/],
      ['WRONG_BASE', incremental, /give the full archive of slot 10/],
      ['WRONG_BASE', [fixture(MODERN).paths[0], incremental], /builds on slot 10, but the full archive is of slot 9/],
      ['WRONG_BASE', [fixture(MODERN).paths[0], full], /two full archives/],
      ['IO', join(tempDir(), 'absent'), /no such file/],
    ];
    for (const [code, input, message] of wrong)
      expect((await refusedEverywhere(code, input)).message).to.match(message);
    expect((await verify(file('renamed', readFileSync(incremental)))).error.message).to.include('renamed incremental');
  });
});

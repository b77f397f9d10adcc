import { copyFileSync, linkSync, mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'chai';
import { verify } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { genesisOnlyLedger, openArchives } from '../../dist/snapshot/open/input.js';
import { READERS } from '../support/commands.js';
import { fixture } from '../support/fixtures.js';
import { Unpacked } from '../support/snapshots.js';
import { failure, member, tarOf, useFolder } from './support.js';

const HASH = '1'.repeat(32);
const full = (slot, hash = HASH) => `snapshot-${slot}-${hash}.tar.zst`;
const incremental = (base, slot) => `incremental-snapshot-${base}-${slot}-${HASH}.tar.zst`;

describe('directories as validators keep them', () => {
  const at = useFolder();

  /** Writes files that open as archives, with the folders that they need. */
  function put(...names) {
    for (const name of names) {
      mkdirSync(dirname(at(name)), { recursive: true });
      at(name, tarOf(member('version', '1.2.0')));
    }
  }

  /** The archives that the inputs stand for, relative to the test's folder, and the warnings. */
  function resolve(...inputs) {
    return withContext({}, async (context) => {
      const archives = await openArchives(
        context,
        inputs.map((input) => at(input)),
      );
      return { names: archives.map(({ label }) => label.slice(at().length + 1)), warnings: [] };
    });
  }

  it('means the newest full archive, with the newest incremental on that', async () => {
    mkdirSync(at(full(999)));
    put(
      full(80),
      incremental(80, 85),
      full(90),
      incremental(90, 95),
      incremental(90, 96),
      `${full(90)}.sha256`,
      'genesis.tar.bz2',
    );
    expect(await resolve('')).to.deep.equal({ names: [full(90), incremental(90, 96)], warnings: [] });
    put(`remote/${full(100)}`, incremental(100, 120));
    expect(await resolve('')).to.deep.equal({ names: [`remote/${full(100)}`, incremental(100, 120)], warnings: [] });
    put(`snapshots/${full(121)}`, `${incremental(100, 110)} (1)`);
    expect(await resolve('')).to.deep.equal({ names: [`snapshots/${full(121)}`], warnings: [] });
  });

  it('is an unpacked archive if it has a version, even beside an archive', async () => {
    put(full(1), 'version', 'snapshots/status_cache');
    expect((await resolve('')).names).to.deep.equal(['']);
  });

  const passedOver = {
    [incremental(100, 120).replace('.tar', ' (1).tar')]: /its name is not/,
    'incremental-snapshot.tar.bz2': /its name is not/,
    'latest.tar.zst': /its name is not/,
    [`tmp-${full(200)}`]: /unfinished/,
    [incremental(150, 160)]: /slot 150, which is not there/,
    [incremental(90, 160)]: /slot 90, which is not the one that is read/,
    [`remote/${full(100, `${'1'.repeat(31)}2`)}`]: /same slot, with another hash/,
    [`hourly/${full(130)}`]: /hourly/,
  };
  for (const [name, why] of Object.entries(passedOver)) {
    it(`warns that it passes over ${name}`, async () => {
      put(full(90), full(100), name);
      const { names, warnings } = await resolve('');
      expect([names, warnings.length]).to.deep.equal([[full(100)], 1]);
      expect(warnings[0]).to.include(at(name)).and.match(why);
    });
  }

  it('warns of a link that leads nowhere', async () => {
    put(full(100));
    symlinkSync(at('gone'), at(incremental(100, 120)));
    expect((await resolve('')).warnings.join()).to.include('leads nowhere');
  });

  for (const [name, read] of Object.entries(READERS)) {
    it(`puts that warning into the report of ${name}`, async () => {
      const [archive] = fixture('4.4-hard-fork').paths;
      put(`ledger/${incremental(5000, 6000)}`);
      for (const file of [basename(archive), 'genesis.bin'])
        copyFileSync(join(dirname(archive), file), at(`ledger/${file}`));
      const { warnings } = await read(at('ledger'), at('out'), {});
      expect(warnings.filter((warning) => warning.includes('passed over'))).to.have.length(1);
    });
  }

  it('takes the full archive from one directory and the incremental from another, or either by name', async () => {
    const pair = [`f/${full(100)}`, `i/remote/${incremental(100, 120)}`];
    put(...pair, `f/${full(90)}`, `i/${incremental(100, 110)}`, `i/${incremental(90, 95)}`);
    for (const inputs of [
      ['f', 'i'],
      ['i', 'f'],
      [pair[0], 'i'],
      ['f', pair[1]],
    ]) {
      expect(await resolve(...inputs)).to.deep.equal({ names: pair, warnings: [] });
    }
    const older = [`f/${full(90)}`, `i/${incremental(90, 95)}`];
    expect((await resolve('f', older[1])).names).to.deep.equal(older);
  });

  it('reads the full archive alone, and says so, if the other directory has no incremental on it yet', async () => {
    put(`f/${full(100)}`, `i/${incremental(90, 95)}`, `g/${full(101)}`);
    const { names, warnings } = await resolve('f', 'i');
    expect(names).to.deep.equal([`f/${full(100)}`]);
    expect(warnings.join()).to.include('no incremental archive that builds on slot 100');
    await failure(resolve('f', 'g'), 'WRONG_BASE', /two directories of full archives/);
  });

  const noSnapshots = [
    [['notes.txt'], /neither an extracted snapshot nor an archive/],
    [['genesis.bin', 'rocksdb/CURRENT'], /a genesis file but no snapshot archive/],
    [['genesis.bin', 'snapshots/500/state_complete'], /fastboot/],
    [['500', 'version', 'status_cache'], /fastboot/],
    [[`hourly/${full(7)}`, `hourly/${full(10)}`], /hourly\/snapshot-10-/],
    [[`9/${full(9)}`, `10/${full(10)}`], /such as .*\/10 /],
    [['inner/version', 'inner/snapshots/status_cache'], /such as .*\/inner /],
    [['rocksdb.tar.bz2', 'bounds.txt'], /blocks/],
    [['snapshot.tar.bz2'], /snapshot\.tar\.bz2 was passed over/],
  ];
  for (const [names, words] of noSnapshots) {
    it(`says what a directory with only ${names.join(' and ')} is`, async () => {
      put(...names);
      await failure(resolve(''), 'NOT_A_SNAPSHOT', words);
    });
  }

  it('names the full archive that an incremental lacks', async () => {
    put(incremental(7, 9));
    await failure(resolve(''), 'WRONG_BASE', /slot 7/);
  });

  it('counts a ledger as genesis-only just while it has no archive under any name', async () => {
    put('genesis.tar.bz2');
    expect(await genesisOnlyLedger(at())).to.equal(at('genesis.tar.bz2'));
    put('snapshot.tar.bz2');
    expect(await genesisOnlyLedger(at())).to.equal(undefined);
  });

  const intact = {
    deleted: (path) => rmSync(path),
    renamed: (path) => renameSync(path, `${path}.old`),
    'given another name that is then deleted': (path) => {
      linkSync(path, `${path}.link`);
      rmSync(`${path}.link`);
    },
  };
  for (const [name, change] of Object.entries(intact)) {
    it(`goes on when the open incremental is ${name}`, async () => {
      const copies = fixture('4.4-incremental', -1).paths.map((path) => {
        copyFileSync(path, at(basename(path)));
        return at(basename(path));
      });
      const pending = [copies[1]];
      const { ok } = await verify(at(), { onProgress: () => pending.splice(0).map(change) });
      expect([ok, pending]).to.deep.equal([true, []]);
    });
  }

  it('ignores the files that a file manager leaves in a tar or in an unpacked archive', async () => {
    const archive = await Unpacked.fixture('4.4-hard-fork');
    const litter = ['.DS_Store', '._.DS_Store', 'accounts/.DS_Store', 'snapshots/.DS_Store', 'accounts/Thumbs.db'];
    const tar = Buffer.concat([...litter.map((path) => member(path, 'x')), archive.tar()]);
    expect((await verify(at('littered.tar', tar))).ok).to.equal(true);
    await withContext({}, async (context) => {
      for await (const entry of (await openArchives(context, at('littered.tar')))[0].entries()) {
        const chunks = [];
        for await (const chunk of entry.chunks()) chunks.push(Buffer.from(chunk));
        mkdirSync(dirname(at(`x/${entry.path}`)), { recursive: true });
        if (entry.type === 'file') writeFileSync(at(`x/${entry.path}`), Buffer.concat(chunks));
      }
    });
    mkdirSync(at('x/accounts/lost+found'));
    expect((await verify(at('x'))).ok).to.equal(true);
  });
});

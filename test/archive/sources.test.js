import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { expect } from 'chai';
import { COMPRESSIONS } from '../../dist/archive/names.js';
import {
  digests,
  failure,
  lend,
  MiB,
  noise,
  pack,
  pass,
  read,
  requireTool,
  run,
  tarOfFiles,
  useFolder,
  withArchive,
} from './support.js';

const files = { version: '1.2.0', a: noise(600_000), b: noise(600_000, 1) };
const tar = tarOfFiles(files);

function abortSoon() {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 20);
  return controller.signal;
}

describe('sources', () => {
  const at = useFolder();

  describe('a stream', () => {
    for (const compression of COMPRESSIONS) {
      it(`of ${compression} is whole after a pass that was broken off`, async () => {
        await withArchive(await pack(files, { compression, level: 1 }), {}, async (archive) => {
          for await (const entry of archive.entries()) if (entry.path === 'a') break;
          for (const _ of [1, 2]) expect((await pass(archive)).files).to.deep.equal(digests(files));
        });
      });
    }

    it('is spooled to scratch when it is large, unless it is read once', async () => {
      const large = { a: noise(10 * MiB) };
      for (const once of [false, true]) {
        await withArchive(tarOfFiles(large), { scratch: at(), once }, async (archive) => {
          expect((await pass(archive)).files).to.deep.equal(digests(large));
          expect(readdirSync(at())).to.have.length(once ? 0 : 1);
          if (once) await failure(pass(archive), 'INTERNAL', /read again/);
          else expect((await pass(archive)).files).to.deep.equal(digests(large));
        });
        expect(readdirSync(at())).to.deep.equal([]);
      }
    });

    it('that fails does so in every pass', async () => {
      async function* broken() {
        yield* lend(tar.subarray(0, 9000));
        throw new Error('unplugged');
      }
      await withArchive(broken(), {}, async (archive) => {
        for (const _ of [1, 2]) await failure(pass(archive), 'IO', /unplugged/);
      });
    });

    it('that falls silent can be aborted', async () => {
      async function* silent() {
        yield tar.subarray(0, 9000);
        await new Promise(() => {});
      }
      await failure(read(silent(), { signal: abortSoon() }), 'ABORTED');
    });
  });

  describe('a pipe', () => {
    const script = `const { read } = await import(${JSON.stringify(new URL('support.js', import.meta.url))});
      console.log(JSON.stringify((await read(process.argv[1])).files));`;

    for (const [path, shell] of [
      ['-', ''],
      ['/dev/stdin', 'cat |'],
      ['/dev/fd/3', 'cat | 3<&0'],
      ['/dev/fd/3', '3<&0'],
    ]) {
      it(`is read as ${shell} ${path}`, function () {
        requireTool(this, 'bash');
        const command = `${shell} "$0" --input-type=module -e "$1" -- ${path}`;
        const { stdout, stderr } = spawnSync('bash', ['--norc', '-c', command, process.execPath, script], {
          input: tar,
        });
        expect(`${stdout}${stderr}`).to.equal(`${JSON.stringify(digests(files))}\n`);
      });
    }

    it('with a name is waited for, until its writer comes or an abort does', async function () {
      requireTool(this, 'mkfifo');
      run('mkfifo', [at('unused'), at('fifo')]);
      await failure(read(at('unused'), { signal: abortSoon() }), 'ABORTED');
      setTimeout(() => writeFile(at('fifo'), tar), 20);
      const result = await read(at('fifo'));
      expect(result.files).to.deep.equal(digests(files));
      expect(result.archive).to.include({ fileName: undefined, size: undefined });
    });
  });

  describe('a file', () => {
    it('reports progress up to its size, and can be aborted', async () => {
      const bytes = await pack(files, { compression: 'zstd' });
      const reports = [];
      await read(at('a', bytes), { onProgress: (report) => reports.push(report) });
      expect(reports[0].done).to.be.below(bytes.length / 2);
      expect(reports.at(-1)).to.include({ done: bytes.length, total: bytes.length });
      const controller = new AbortController();
      await failure(read(at('a'), { signal: controller.signal, onProgress: () => controller.abort() }), 'ABORTED');
    });

    it('must not change between passes or during one', async () => {
      await withArchive(at('a', tar), {}, async (archive) => {
        await pass(archive);
        utimesSync(at('a'), 1, 1);
        await failure(pass(archive), 'INPUT_CHANGED');
      });
      await failure(read(at('b', tar), { onProgress: () => at('b', 'cut') }), 'INPUT_CHANGED');
    });

    it('that is missing is named', async () => {
      expect((await failure(read(at('none')), 'IO')).file).to.equal(at('none'));
    });
  });

  describe('a directory', () => {
    const tree = {
      version: '1.2.0',
      'snapshots/5/5': 'm',
      'snapshots/status_cache': 's',
      'accounts/9.1': noise(3 * MiB),
      'accounts/10.2': '',
    };
    beforeEach(() => {
      mkdirSync(at('snapshots/5'), { recursive: true });
      mkdirSync(at('accounts'));
      for (const [path, bytes] of Object.entries(tree)) at(path, bytes);
    });

    it('yields the three parts in order, and follows no link', async () => {
      symlinkSync(at('beside.tar', tar), at('accounts/11.3'));
      const { entries, files, archive } = await read(at());
      expect(entries.map(({ path, type }) => `${type[0]} ${path}`).join()).to.equal(
        'f version,d snapshots,d snapshots/5,f snapshots/5/5,f snapshots/status_cache,' +
          'd accounts,f accounts/9.1,f accounts/10.2,o accounts/11.3',
      );
      expect(files).to.deep.equal(digests(tree));
      expect(archive.compression).to.equal('directory');
      await failure(read(at(), { limits: { entrySize: MiB } }), 'LIMIT_EXCEEDED');
    });

    const changes = {
      'a file grows': () => appendFileSync(at('accounts/9.1'), 'x'),
      'a file goes': () => rmSync(at('version')),
      'a file comes': () => at('accounts/12.4', ''),
    };
    for (const [name, change] of Object.entries(changes)) {
      it(`is refused if ${name} between passes`, async () => {
        utimesSync(at('accounts'), 1, 1);
        await withArchive(at(), {}, async (archive) => {
          await pass(archive);
          at('output.tar', '');
          await pass(archive);
          change();
          await failure(pass(archive), 'INPUT_CHANGED');
        });
      });
    }

    it('is refused if a file changes while it is read', async () => {
      const onProgress = ({ done }) => done > MiB && changes['a file grows']();
      expect((await failure(read(at(), { onProgress }), 'INPUT_CHANGED')).entry).to.equal('accounts/9.1');
    });
  });
});

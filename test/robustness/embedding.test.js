import { execFile, execFileSync } from 'node:child_process';
import { createReadStream, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { buildSync } from 'esbuild';
import { verify } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { mixed, pack } from '../archive/support.js';
import { READERS } from '../support/commands.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';

const distUrl = (path) => pathToFileURL(join(ROOT, 'dist', path)).href;
const failureOf = (promise) =>
  promise.then(
    () => expect.fail('no failure'),
    (error) => error,
  );

describe('the library inside a program', () => {
  const { paths } = fixture('4.4-hard-fork');

  for (const [name, read] of Object.entries(READERS)) {
    it(`${name} fails with the very error that onProgress throws`, async () => {
      for (const mine of [new TypeError('mine'), 'a string']) {
        const parent = tempDir();
        const onProgress = () => {
          throw mine;
        };
        expect(await failureOf(read(paths, join(parent, 'out'), { onProgress }))).to.equal(mine);
        expect(readdirSync(parent)).to.deep.equal([]);
      }
    });

    it(`${name} rejects when its second stream fails before it is read`, async () => {
      const streams = [fixture('4.4-incremental').paths[0], join(tempDir(), 'none')].map((path) =>
        createReadStream(path),
      );
      await failsWith('IO', read(streams, join(tempDir(), 'out'), {}));
      expect(streams.map(({ destroyed }) => destroyed)).to.deep.equal([true, true]);
    });
  }

  it('fails with the error of an async onProgress', async () => {
    const mine = new Error('mine');
    expect(await failureOf(verify(paths, { onProgress: () => Promise.reject(mine) }))).to.equal(mine);
  });

  it('lets the process exit, and leaves no scratch, when an iterator is dropped', async () => {
    const scratch = tempDir();
    const script = `
      import { streamWithContext } from '${distUrl('runtime/context.js')}';
      globalThis.kept = streamWithContext({ threads: 2, scratch: process.argv[1] }, async function* (context) {
        context.workers.start();
        context.scratch.file();
        const module = 'data:text/javascript,export const double = { run: (x) => 2 * x }';
        yield await context.workers.run({ module, name: 'double' }, 21);
      });
      console.log((await kept.next()).value);`;
    const args = ['--input-type=module', '-e', script, scratch];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 60_000 });
    expect([stdout, readdirSync(scratch)]).to.deep.equal(['42\n', []]);
  });

  it('writes the same zstd after the program has started the same compressor for itself', async () => {
    const files = { a: mixed(100_000) };
    const before = await pack(files, { compression: 'zstd' });
    await (await import('@bokuweb/zstd-wasm')).init();
    await setTimeout(200);
    expect((await pack(files, { compression: 'zstd' })).equals(before)).to.equal(true);
  });

  it('keeps the stack of a fault in a worker', async () => {
    const module = 'data:text/javascript,export const task = { run: function faultyTask() { null.x } }';
    const run = ({ workers }) => workers.run({ module, name: 'task', isolated: true });
    const error = await failsWith('INTERNAL', withContext({ threads: 1 }, run));
    expect(error.stack).to.include('faultyTask');
    expect(error.cause.stack).to.match(/^TypeError/);
  });

  for (const format of ['esm', 'cjs']) {
    it(`says to keep it external when a bundler has made it part of one file in ${format}`, () => {
      const outfile = join(tempDir(), format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
      const inputs = ['4.4-incremental', '4.4-lz4', '1.2-plain'].map((name) => fixture(name).paths);
      const contents = `
        import { verify } from './dist/index.js';
        for (const input of ${JSON.stringify(inputs)}) verify(input).catch(({ message }) => console.log(message));
        verify(${JSON.stringify(join(tempDir(), 'absent.tar'))}).catch(({ code }) => console.log(code));`;
      const options = { bundle: true, platform: 'node', format, outfile, logLevel: 'error' };
      buildSync({ ...options, stdin: { contents, resolveDir: ROOT } });
      const printed = execFileSync(process.execPath, [outfile], { encoding: 'utf8' });
      expect(printed.match(/keep it external/g), printed).to.have.length(inputs.length);
      expect(printed).to.match(/^IO$/m);
    });
  }
});

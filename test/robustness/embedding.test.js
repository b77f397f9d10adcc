import { execFile } from 'node:child_process';
import { createReadStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { SnapcodecError, toSnapcodecError } from '../../dist/errors.js';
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

  it('says to keep it external when its code has been moved into a bundle', async () => {
    const bundle = join(tempDir(), 'bundle.mjs');
    const code = readFileSync(join(ROOT, 'dist/runtime/bundling.js'), 'utf8');
    writeFileSync(bundle, code.replace('../errors.js', distUrl('errors.js')));
    const bundled = await import(pathToFileURL(bundle));
    const installed = await import(distUrl('runtime/bundling.js'));
    const missing = (name) => failureOf((async () => readFileSync(join(tempDir(), name)))()).then(toSnapcodecError);
    for (const fault of [await missing('libzstd.wasm'), new SnapcodecError('WORKER_FAILED', 'no script')]) {
      expect(bundled.explainBundling(fault).message).to.include('keep it external');
      expect(installed.explainBundling(fault)).to.equal(fault);
    }
    expect(bundled.explainBundling(await missing('snapshot.tar.zst')).code).to.equal('IO');
  });
});

import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, copyFileSync, existsSync, openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { migrate, verify } from '../../dist/index.js';
import { READERS } from '../support/commands.js';
import { fixture } from '../support/fixtures.js';
import { CLI, cli, failsWith, tempDir } from '../support/run.js';
import { expectIntact, manyAccounts } from '../support/snapshots.js';

const digestOf = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');
const visible = (folder) => (existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith('.')) : []);
const openFiles = () => (existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0);

/** Calls `each` for every worker that starts during `action`. Returns how many of them are still running. */
async function watchingWorkers(each, action) {
  const running = new Set();
  const listener = (worker) => {
    running.add(worker);
    worker.on('exit', () => running.delete(worker));
    each(worker);
  };
  process.on('worker', listener);
  try {
    await action();
  } finally {
    process.off('worker', listener);
  }
  return running.size;
}

describe('faults', () => {
  let input;
  let digest;

  before(async () => {
    input = await manyAccounts();
    digest = digestOf(input);
  });

  afterEach(() => expect(digestOf(input)).to.equal(digest));

  /** Starts a slow migration, and signals it as soon as its output has begun. */
  async function interrupted(signal) {
    const [scratch, out] = [tempDir(), tempDir()];
    const child = spawn(process.execPath, [
      CLI,
      'migrate',
      input,
      '--compression',
      'bzip2',
      '--scratch',
      scratch,
      '--out',
      out,
    ]);
    const closed = once(child, 'close');
    const hasBegun = () => readdirSync(out).some((name) => visible(join(out, name)).length > 0);
    while (!hasBegun() && child.exitCode === null) await setTimeout(5);
    child.kill(signal);
    return { scratch, out, status: await closed };
  }

  for (const [signal, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    it(`leaves nothing after ${signal}`, async () => {
      const { scratch, out, status } = await interrupted(signal);
      expect([status, readdirSync(scratch), readdirSync(out)]).to.deep.equal([[code, null], [], []]);
    });
  }

  it('leaves nothing that looks complete after SIGKILL, and the next run removes the rest', async () => {
    const { scratch, out, status } = await interrupted('SIGKILL');
    expect([status, visible(out), readdirSync(scratch).length, readdirSync(out).length]).to.deep.equal([
      [null, 'SIGKILL'],
      [],
      1,
      1,
    ]);
    const { files } = await migrate(fixture('4.4-hard-fork').paths, { scratch, out });
    expect([readdirSync(scratch), readdirSync(out)]).to.deep.equal([[], [basename(files[0])]]);
  });

  for (const command of ['migrate', 'restore', 'fork', 'accounts']) {
    it(`leaves nothing when the disk fills under ${command}`, () => {
      const out = join(tempDir(), 'out');
      const args = [
        '-c',
        'ulimit -f 8; exec "$@"',
        '-',
        process.execPath,
        CLI,
        command,
        ...fixture('4.4-hard-fork').paths,
        '--out',
        out,
      ];
      const { status, stderr } = spawnSync('bash', args, { encoding: 'utf8' });
      expect([status, readdirSync(join(out, '..'))]).to.deep.equal([2, []]);
      expect(stderr).to.match(/^error: .*EFBIG.*\[IO\]\n$/);
    });
  }

  it('fails when its result cannot be printed', function () {
    if (!existsSync('/dev/full')) this.skip();
    for (const command of ['verify', 'accounts']) {
      const stdout = openSync('/dev/full', 'w');
      const { status, stderr } = spawnSync(process.execPath, [CLI, command, ...fixture('4.4-hard-fork').paths], {
        stdio: ['ignore', stdout, 'pipe'],
      });
      closeSync(stdout);
      expect([status, `${stderr}`.includes('ENOSPC')]).to.deep.equal([2, true]);
    }
  });

  for (const [name, read] of Object.entries(READERS)) {
    it(`${name} ends, and leaves nothing, when it is aborted in any pass or a worker dies`, async () => {
      const parent = tempDir();
      const attempt = (options) => read(input, join(parent, 'out'), { threads: 2, scratch: parent, ...options });
      await failsWith('ABORTED', attempt({ signal: AbortSignal.abort() }));
      const before = openFiles();
      for (const isTime of [
        ({ done }) => done > 0,
        ({ phase }) => phase === 'sorting',
        ({ phase }) => !/opening|indexing|sorting/.test(phase),
      ]) {
        const controller = new AbortController();
        const onProgress = (progress) => isTime(progress) && controller.abort();
        expect(
          await watchingWorkers(
            () => {},
            () => failsWith('ABORTED', attempt({ signal: controller.signal, onProgress })),
          ),
        ).to.equal(0);
      }
      expect(openFiles()).to.equal(before);
      const kill = (worker) => worker.once('message', () => worker.terminate());
      expect(await watchingWorkers(kill, () => failsWith('WORKER_FAILED', attempt()))).to.equal(0);
      expect(readdirSync(parent)).to.deep.equal([]);
    });
  }

  it('starts no worker for a small archive', async () => {
    let started = 0;
    await watchingWorkers(
      () => started++,
      () => verify(fixture('4.4-slot-zero').paths),
    );
    expect(started).to.equal(0);
  });

  for (const pass of ['hashing', 'writing']) {
    it(`notices an input that changes before the ${pass} pass`, async () => {
      const [copy, out] = [join(tempDir(), basename(input)), join(tempDir(), 'out')];
      copyFileSync(input, copy);
      const file = openSync(copy, 'r+');
      const onProgress = ({ phase }) => phase === pass && writeSync(file, 'changed', 5_000_000);
      await failsWith('INPUT_CHANGED', migrate(copy, { out, onProgress }));
      closeSync(file);
      expect(existsSync(out)).to.equal(false);
    });
  }

  for (const command of ['migrate', 'restore', 'fork']) {
    it(`lets one of two runs of ${command} into one folder win whole`, async () => {
      const { paths } = fixture('4.4-hard-fork');
      const out = join(tempDir(), 'out');
      const runs = await Promise.all([0, 1].map(() => cli([command, ...paths, '--out', out])));
      expect(runs.map(({ code }) => code).sort()).to.deep.equal([0, 2]);
      expect([readdirSync(out), readdirSync(join(out, '..'))]).to.deep.equal([visible(out), ['out']]);
      await expectIntact(out);
    });
  }

  it('syncs a file before it gives it its name', async () => {
    const { open, link } = fs;
    const calls = [];
    fs.open = async (path, ...rest) => {
      const handle = await open(path, ...rest);
      const { sync } = handle;
      return Object.assign(handle, { sync: () => sync.call(handle).then(() => calls.push(`sync ${basename(path)}`)) });
    };
    fs.link = (from, to) => link(from, to, calls.push(`link ${basename(to)}`));
    syncBuiltinESMExports();
    try {
      const out = tempDir();
      const name = basename((await migrate(fixture('4.4-hard-fork').paths, { out })).files[0]);
      expect(calls).to.deep.equal([`sync ${name}`, `link ${name}`, `sync ${basename(out)}`]);
    } finally {
      Object.assign(fs, { open, link });
      syncBuiltinESMExports();
    }
  });
});

import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { exportAccounts, restore, verify } from '../../dist/index.js';
import { publishDirectory, publishFiles } from '../../dist/runtime/output.js';
import { READERS } from '../support/commands.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';

const NAMES = ['a', 'b', 'c', 'd'];
const { paths } = fixture('4.4-hard-fork');
const { accounts, migrate, fork } = READERS;
const WRITERS = { accounts, migrate, fork, restore: READERS.restore };

const writeNames = (text) => async (stage) => {
  for (const name of NAMES) writeFileSync(join(stage, name), text);
  return NAMES;
};
const visible = (folder) => readdirSync(folder).filter((name) => !name.startsWith('.'));
const contents = (folder) =>
  Object.fromEntries(visible(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
const all = (text) => Object.fromEntries(NAMES.map((name) => [name, text]));

/** Publishes in another process, which is killed just before its `step`th link or rename. Returns whether it was. */
function killedAt(step, call, out) {
  const script = `
    import fs from 'node:fs/promises';
    import { syncBuiltinESMExports } from 'node:module';
    let left = ${step};
    for (const name of ['link', 'rename']) {
      const real = fs[name];
      fs[name] = (...args) => (--left === 0 ? process.kill(process.pid, 'SIGKILL') : real(...args));
    }
    syncBuiltinESMExports();
    const { publishDirectory, publishFiles } = await import('${new URL('../../dist/runtime/output.js', import.meta.url)}');
    const out = process.argv[1];
    const write = async (stage) => {
      const names = ${JSON.stringify(NAMES)};
      for (const name of names) await fs.writeFile(stage + '/' + name, 'killed');
      return names;
    };
    await ${call};`;
  const { signal, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script, out]);
  expect(`${stderr}`).to.equal('');
  return signal === 'SIGKILL';
}

describe('an output', () => {
  for (const [name, write] of Object.entries(WRITERS)) {
    it(`that cannot be made is refused by ${name} before any input is read`, async () => {
      const parent = tempDir();
      writeFileSync(join(parent, 'file'), '');
      symlinkSync(join(parent, 'gone'), join(parent, 'link'));
      const onProgress = () => expect.fail('the input was read');
      for (const out of ['file/out', 'link/out', `new/${'x'.repeat(300)}`]) {
        const error = await failsWith('IO', write(paths, join(parent, out), { onProgress }));
        expect(error.message).to.include('cannot create the output');
      }
      expect(readdirSync(parent)).to.deep.equal(['file', 'link']);
    });
  }

  it('may be spelled dir/. whether the directory exists or not', async () => {
    for (const out of [tempDir(), join(tempDir(), 'new')]) {
      await restore(paths, { out: `${out}/.` });
      expect((await verify(out)).ok).to.equal(true);
    }
  });

  it("counts as empty despite the system's files and another container's leftover, and keeps them", async () => {
    const out = tempDir();
    const litter = ['.DS_Store', '.snapcodec-00000000-1-abcdef', 'lost+found'];
    for (const name of litter) mkdirSync(join(out, name));
    await publishDirectory(out, writeNames('new'));
    expect(readdirSync(out)).to.have.members([...litter, ...NAMES]);
    const error = await failsWith('OUTPUT_EXISTS', publishDirectory(out, writeNames('new')));
    expect(error.message).to.include('holds a, b, c and 1 more');
  });

  it('enters an empty directory whole or not at all, wherever it is killed', async () => {
    for (let step = 1, killed = true; killed; step++) {
      const out = join(tempDir(), 'out');
      mkdirSync(out);
      chmodSync(out, 0o750);
      killed = killedAt(step, 'publishDirectory(out, write)', out);
      expect(contents(out)).to.deep.equal(killed ? {} : all('killed'));
      if (killed) await publishDirectory(out, writeNames('new'));
      expect([readdirSync(out), statSync(out).mode & 0o777]).to.deep.equal([NAMES, 0o750]);
    }
  });

  for (const where of ['on this host', 'in another container']) {
    it(`that was killed ${where} amid its moves is undone by the next run`, async () => {
      const out = tempDir();
      writeFileSync(join(out, '.DS_Store'), '');
      expect([killedAt(3, 'publishDirectory(out, write)', out), visible(out)]).to.deep.equal([true, ['a', 'b']]);
      const stage = readdirSync(out).find((name) => name.startsWith('.snapcodec'));
      if (where !== 'on this host') renameSync(join(out, stage), join(out, '.snapcodec-00000000-1-abcdef'));
      await publishDirectory(out, writeNames('new'));
      expect([contents(out), readdirSync(out).length]).to.deep.equal([all('new'), 5]);
    });
  }

  it('brings back what it replaced under force, after a kill or a failure', async () => {
    const out = tempDir();
    await publishFiles(out, {}, writeNames('old'));
    expect(killedAt(3, 'publishFiles(out, { force: true }, write)', out)).to.equal(true);
    await publishFiles(out, {}, async () => []);
    expect(contents(out)).to.deep.equal(all('old'));
    const { rename } = fs;
    fs.rename = (from, to) => rename(to.endsWith('c') ? `${from}.missing` : from, to);
    syncBuiltinESMExports();
    try {
      await failsWith('IO', publishFiles(out, { force: true }, writeNames('new')));
    } finally {
      fs.rename = rename;
      syncBuiltinESMExports();
    }
    expect([contents(out), readdirSync(out)]).to.deep.equal([all('old'), NAMES]);
  });

  it('is never written into an unpacked archive or a store that is being read', async () => {
    const [unpacked, store] = [tempDir(), tempDir()];
    mkdirSync(join(unpacked, 'snapshots'));
    mkdirSync(join(unpacked, 'accounts'));
    writeFileSync(join(unpacked, 'version'), '1.2.0');
    await restore(paths, { out: store });
    const targets = [
      [unpacked, 'version'],
      [unpacked, 'accounts/new'],
      [unpacked, 'snapshots/1/new'],
      [store, 'base/new'],
    ];
    for (const [input, name] of targets) {
      const error = await failsWith('OUTPUT_EXISTS', exportAccounts(input, { out: join(input, name), force: true }));
      expect(error.message).to.include('the input');
    }
    for (const write of Object.values(WRITERS))
      await failsWith('OUTPUT_EXISTS', write(unpacked, join(unpacked, 'accounts'), {}));
    expect([readFileSync(join(unpacked, 'version'), 'utf8'), existsSync(join(store, 'base/new'))]).to.deep.equal([
      '1.2.0',
      false,
    ]);
  });
});

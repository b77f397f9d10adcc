import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildProgram } from '../../dist/cli/program.js';
import { progressLine } from '../../dist/cli/progress.js';
import { inspect } from '../../dist/index.js';
import { SCHEMAS } from '../../scripts/schemas.js';
import { requireTool } from '../archive/support.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { CLI, cli, tempDir } from '../support/run.js';
import { manyAccounts, Unpacked } from '../support/snapshots.js';

const { paths, expected } = fixture('4.4-hard-fork', 1);

describe('the command line', () => {
  it('has help with examples for every command', async () => {
    for (const command of (await buildProgram(false)).commands.filter((each) => each.name() !== 'miden')) {
      const { code, stdout } = await cli([command.name(), '--help']);
      expect([code, stdout.includes(`Examples:\n  `)]).to.deep.equal([0, true], command.name());
    }
  });

  for (const command of ['inspect', 'verify', 'accounts', 'migrate', 'restore', 'fork']) {
    it(`${command} --json prints one document that fits its schema, with no key that the schema lacks`, async () => {
      const out = ['migrate', 'restore', 'fork'].includes(command) ? ['--out', tempDir()] : [];
      const { code, json, stderr } = await cli([command, ...paths, ...out, '--json']);
      expect([code, stderr]).to.deep.equal([0, '']);
      expect(SCHEMAS[command].parse(json())).to.deep.equal(json()).and.include({ ok: true, slot: expected.slot });
    });
  }

  for (const [args, exit, code] of [
    [['verify'], 2, 'USAGE'],
    [['verify', paths[0], '--nope'], 2, 'USAGE'],
    [['verify', paths[0], '--threads', '0'], 2, 'USAGE'],
    [['verify', paths[0], '--expect-hash', '0x12'], 2, 'USAGE'],
    [['verify', paths[0], '--genesis', paths[1]], 2, 'USAGE'],
    [['frobnicate'], 2, 'USAGE'],
    [['migrate', paths[0]], 2, 'USAGE'],
    [['inspect', 'no-such-file'], 2, 'IO'],
    [['verify', paths[1]], 1, 'WRONG_BASE'],
    [['verify', paths[0], '--for', '1.18'], 1, 'VERIFICATION_FAILED'],
  ]) {
    it(`exits ${exit} with ${code} for ${args.map((arg) => arg.slice(-12)).join(' ')}`, async () => {
      const [plain, json] = [await cli(args), await cli([...args, '--json'])];
      expect([plain.code, json.code]).to.deep.equal([exit, exit]);
      expect(plain.stderr).to.match(new RegExp(`^error: .*\\[${code}\\]\n$`));
      expect(SCHEMAS.failure.parse(json.json()).error.code).to.equal(code);
    });
  }

  it('suggests a migrate command that works', async () => {
    const cwd = tempDir();
    const { stdout } = await cli(['verify', ...fixture('1.9-pair', 1).paths, '--for', '4.4']);
    const [, command] = /^ {2}snapcodec (migrate .*)$/m.exec(stdout);
    expect(spawnSync('bash', ['-c', `"$0" "$1" ${command}`, process.execPath, CLI], { cwd }).status).to.equal(0);
    expect((await cli(['verify', 'migrated', '--for', '4.4'], { cwd })).code).to.equal(0);
  });

  it('inspects without reading past the manifest, and an incremental alone', async () => {
    const archive = await Unpacked.of(paths[1]);
    const cut = archive.save(archive.name, archive.tar().subarray(0, archive.tar().indexOf('accounts/')));
    const report = await inspect(cut);
    expect(report).to.include({
      slot: expected.slot,
      bankHash: expected.bankHash,
      snapshotHash: expected.snapshotHash,
      hashScheme: 'lattice',
    });
    expect(report.archives[0]).to.include({ kind: 'incremental', baseSlot: '9' });
  });

  it('prints the whole manifest with exact numbers', async () => {
    const { manifest } = (await cli(['inspect', ...paths, '--manifest'])).json();
    expect(manifest.bank).to.include({ hash: expected.bankHash, capitalization: expected.capitalization });
    expect(manifest.bank.stakes.stakeDelegations[0].value.deactivationEpoch).to.equal('18446744073709551615');
  });

  it('points to the miden commands for a Miden file', async () => {
    const folder = join(ROOT, 'fixtures', 'miden', 'sdk', '0.13');
    const file = join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.mac')),
    );
    for (const command of ['inspect', 'verify'])
      expect((await cli([command, file])).stderr).to.include(`snapcodec miden ${command} `);
  });

  it('shows progress on a terminal only', async function () {
    expect(progressLine({ phase: 'hashing', done: 2 ** 20, total: 2 ** 22 }, 30)).to.equal(
      'hashing [#####---------------] 25%  34.1 KiB/s  1m 30s left',
    );
    requireTool(this, 'script', /util-linux/);
    const command = `'${process.execPath}' '${CLI}' verify '${await manyAccounts()}' --threads 1`;
    const env = { ...process.env, SNAPCODEC_NO_SIMD: '1' };
    expect(spawnSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8', env }).stdout).to.match(
      /\r\w+ \[[#-]{20}\] \d+% .*\/s .* left/,
    );
    expect((await cli(['verify', await manyAccounts()])).stderr).to.equal('');
  });

  it("runs the README's first command", async () => {
    const [, args] = /npx snapcodec (verify \S+)/.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
    expect((await cli(args.split(' '), { cwd: ROOT })).stdout).to.match(/^OK: /m);
  });
});

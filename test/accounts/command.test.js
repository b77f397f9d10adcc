import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { accounts, exportAccounts } from '../../dist/index.js';
import { accountsDocument } from '../../dist/operations/accounts/schema.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { CLI, cli, failsWith, tempDir } from '../support/run.js';
import { manyAccounts } from '../support/snapshots.js';
import { largeWorld, writeWorld } from './model.js';
import { exported, parseLines, rowsOf, stateDigest } from './rows.js';

const { paths, expected } = fixture('4.4-incremental', -1);
const CLOCK = 'SysvarC1ock11111111111111111111111111111111';
const ABSENT = '4Nd1mBQtrMJVYVfKf2PJy9NZUZdTAsp7D4xWLs4gDB4T';

describe('the accounts command', () => {
  let large;
  before(() => {
    large = writeWorld(largeWorld(8_000));
  });

  it('prints NDJSON of a pair whose full archive comes on stdin', async () => {
    const { code, stdout, stderr } = await cli(['accounts', '-', paths[1], '--verify'], {
      input: readFileSync(paths[0]),
    });
    expect([code, stderr]).to.deep.equal([0, '']);
    expect(stateDigest(parseLines(stdout))).to.equal(expected.stateDigest);
  });

  it('passes its filters on, and reports keys that are not found', async () => {
    const filters = ['--pubkey', CLOCK, '--pubkey', ABSENT, '--size', '40', '--memcmp', '0:0x16', '--no-data'];
    const { code, stdout, stderr } = await cli(['accounts', ...paths, ...filters, '--format', 'csv']);
    expect([code, stderr]).to.deep.equal([0, `warning: not found: ${ABSENT}\n`]);
    expect(stdout).to.match(new RegExp(`^pubkey,.*,dataLength\n${CLOCK},.*,22,40\n$`));
  });

  it('prints one document under --json', async () => {
    const whole = accountsDocument.parse((await cli(['accounts', ...large, '--json'])).json());
    expect(whole.accounts)
      .to.deep.equal(await rowsOf(large))
      .and.have.length(whole.count);
    const none = (await cli(['accounts', ...paths, '--json', '--pubkey', ABSENT])).json();
    expect(none).to.deep.include({ ok: true, accounts: [], notFound: [ABSENT] });
  });

  it('ends that document properly when it is interrupted', async () => {
    const child = spawn(process.execPath, [CLI, 'accounts', ...large, '--json']);
    const chunks = [];
    child.stdout.once('data', () => child.kill('SIGINT')).on('data', (chunk) => chunks.push(chunk));
    expect((await once(child, 'close'))[0]).to.equal(130);
    expect(JSON.parse(Buffer.concat(chunks)).error.code).to.equal('ABORTED');
  });

  it('writes nothing in any format if --verify fails', async () => {
    for (const format of ['ndjson', 'csv', 'parquet']) {
      const { code, stdout } = await cli(['accounts', ...large, '--verify', '--format', format]);
      expect([code, stdout]).to.deep.equal([1, '']);
    }
    const directory = tempDir();
    for (const format of ['csv', 'test-validator']) {
      await failsWith(
        'VERIFICATION_FAILED',
        exportAccounts(large, { verify: true, format, out: join(directory, 'a', 'b') }),
      );
    }
    expect(readdirSync(directory)).to.be.empty;
  });

  it('warns of a renamed incremental that is given alone', async () => {
    const renamed = join(tempDir(), 'download');
    copyFileSync(paths[1], renamed);
    const { code, stderr } = await cli(['accounts', renamed]);
    expect(code).to.equal(0);
    expect(stderr).to.match(/warning: .* fewer.*needs its full archive/);
  });

  it('ends quietly when its pipe is closed', async () => {
    const child = spawn(process.execPath, [CLI, 'accounts', ...large]);
    let stderr = '';
    child.stderr.on('data', (chunk) => (stderr += chunk));
    child.stdout.once('data', () => child.stdout.destroy());
    expect([(await once(child, 'close'))[0], stderr]).to.deep.equal([0, '']);
  });

  it('replaces a file only with force, and an input never', async () => {
    const directory = tempDir();
    const [out, archive] = [join(directory, 'out'), join(directory, basename(paths[0]))];
    writeFileSync(out, 'mine');
    copyFileSync(paths[0], archive);
    await failsWith('OUTPUT_EXISTS', exportAccounts(paths, { out }));
    await failsWith('OUTPUT_EXISTS', exportAccounts(directory, { out: archive, force: true }));
    expect(`${readFileSync(out)}`).to.equal('mine');
    const report = (await cli(['accounts', ...paths, '--out', out, '--force', '--json'])).json();
    expect(report).to.include({ ok: true, out, count: expected.liveAccounts });
    expect(readFileSync(out).equals((await exported(paths)).bytes)).to.equal(true);
  });

  it('refuses options that do not go together', async () => {
    const out = tempDir();
    for (const options of [
      { out },
      { out, parts: true },
      { out, format: 'test-validator', noData: true },
      { out: () => {}, format: 'test-validator' },
    ]) {
      await failsWith('USAGE', exportAccounts(paths, options));
    }
  });

  it('waits for a reader that has stalled, until it is aborted', async () => {
    const controller = new AbortController();
    let writes = 0;
    const out = () => {
      writes++;
      setTimeout(100).then(() => controller.abort());
      return new Promise(() => {});
    };
    await failsWith('ABORTED', exportAccounts(large, { out, signal: controller.signal }));
    expect(writes).to.equal(1);
  });

  it('leaves no scratch file when a loop is broken off', async () => {
    const scratch = tempDir();
    for await (const _ of accounts(await manyAccounts(), { scratch })) {
      expect(readdirSync(scratch)).to.not.be.empty;
      break;
    }
    expect(readdirSync(scratch)).to.be.empty;
  });
});

describe('the LiteSVM example', () => {
  it('spends from an exported account', async () => {
    const file = join(tempDir(), 'wallets.ndjson');
    await exportAccounts(paths, { owners: ['11111111111111111111111111111111'], size: 0, out: file });
    const lamports = parseLines(readFileSync(file)).map((row) => BigInt(row.lamports));
    const richest = lamports.reduce((a, b) => (b > a ? b : a));
    const { stdout } = await promisify(execFile)(process.execPath, [join(ROOT, 'examples', 'litesvm.js'), file]);
    expect(stdout).to.include(`loaded ${lamports.length} accounts`);
    expect(stdout).to.include(`from ${richest} to ${richest - 1_000_000_000n - 5000n} lamports`);
  });
});

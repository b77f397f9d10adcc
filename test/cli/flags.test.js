import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { byteSize, outputPath, pastedKey, pastedKeys, userPath, wholeNumber } from '../../dist/cli/flags.js';
import { fixture } from '../support/fixtures.js';
import { CLI, cli, tempDir } from '../support/run.js';

describe('values as people type them', () => {
  it('reads sizes with any spelling of a unit', () => {
    const sizes = {
      4096: 4096,
      '1G': 2 ** 30,
      '1gb': 2 ** 30,
      '1.5 GiB': 1.5 * 2 ** 30,
      '512m': 2 ** 29,
      '1,000': 1000,
      '10B': 10,
    };
    for (const [text, size] of Object.entries(sizes)) expect(byteSize(1)(text), text).to.equal(size);
    for (const text of ['', 'G', '1,5G', '1.5', '-1', '0', '1X', '1e3', '99999999T']) {
      expect(() => byteSize(1)(text), text).to.throw('Expected a size');
    }
  });

  it('reads whole numbers in groups of three, and nothing ambiguous', () => {
    expect([' 7\r', '1_000', '12,345,678'].map(wholeNumber(0))).to.deep.equal([7, 1000, 12345678]);
    for (const text of ['', '1,5', '1.000', '0x10']) expect(() => wholeNumber(0)(text), text).to.throw();
  });

  it('drops what pasting adds around a key, and refuses an empty list', () => {
    for (const text of [' Key1\r', '"Key1",', '\ufeffKey1\u200b', '“Key1”']) expect(pastedKey(text)).to.equal('Key1');
    expect(pastedKeys('B, C\r\nD', ['A'])).to.deep.equal(['A', 'B', 'C', 'D']);
    expect(() => pastedKeys(' ')).to.throw();
  });

  it('expands ~ as a shell would, and takes - for no directory', () => {
    expect(['~', '~/x', '~x', 'a/~'].map(userPath)).to.deep.equal([homedir(), `${homedir()}/x`, '~x', 'a/~']);
    expect(() => outputPath('-')).to.throw('standard output');
  });

  it('does not repeat the password in an argument that it refuses', async () => {
    const { code, stderr } = await cli(['verify', 'x', '--genesys=http://me:SECRET@127.0.0.1:1/g']);
    expect([code, stderr.includes('genesys'), stderr.includes('SECRET')]).to.deep.equal([2, true, false]);
  });
});

describe('a warning about the input', () => {
  it('is printed once, although it is also in the report', async () => {
    const [ledger, [archive]] = [tempDir(), fixture('4.4-slot-zero').paths];
    copyFileSync(archive, join(ledger, basename(archive)));
    writeFileSync(join(ledger, 'incremental-snapshot.tar.bz2'), '');
    const { code, stderr } = await cli(['accounts', ledger, '--no-data']);
    expect([code, stderr.match(/^warning: .*passed over/gm)?.length]).to.deep.equal([0, 1]);
  });
});

describe('a reader that closes the pipe', () => {
  const [one, other] = ['4.4-hard-fork', '4.4-slot-zero'].map((name) => fixture(name).paths[0]);
  for (const [args, code] of [
    [['accounts', one, '--json'], 0],
    [['accounts', one], 0],
    [['diff', one, other, '--json'], 1],
  ]) {
    it(`leaves the exit code of ${args[0]} ${args.includes('--json') ? 'with' : 'without'} --json at ${code}`, async () => {
      const child = spawn(process.execPath, [CLI, ...args]);
      child.stdout.destroy();
      const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
      expect([status, stderr.join('')]).to.deep.equal([code, '']);
    });
  }
});

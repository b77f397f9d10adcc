import { readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'chai';
import { labelOf } from '../../dist/archive/open.js';
import { parseAddress } from '../../dist/archive/sources/url.js';
import { verify } from '../../dist/index.js';
import { fixture } from '../support/fixtures.js';
import { failsWith } from '../support/run.js';
import { file, status, useServers } from './servers.js';
import { failure, member, tarOf, useFolder } from './support.js';

describe('an input that is not what the user meant', () => {
  const at = useFolder();
  const start = useServers();
  const [archive] = fixture('4.4-hard-fork').paths;

  const tars = [
    ['a genesis archive', [member('genesis.bin', 'x')], 'NOT_A_SNAPSHOT', /--genesis/],
    ['an archive of blocks', [member('rocksdb/', '', '5')], 'NOT_A_SNAPSHOT', /blocks/],
    ['an archive of blocks without directories', [member('rocksdb/000001.sst', 'x')], 'NOT_A_SNAPSHOT', /blocks/],
    ['a wrapping folder', [member('mine/', '', '5')], 'UNEXPECTED_ENTRY', /wraps the snapshot.*tar -C/],
    ['a wrapping folder without its entry', [member('a/b/version', '1.2.0')], 'UNEXPECTED_ENTRY', /wraps the snapshot/],
  ];
  for (const [name, members, code, words] of tars) {
    it(`is recognised as ${name}`, () => failure(verify(at('input.tar', tarOf(...members))), code, words));
  }

  it('is recognised as a genesis file', () =>
    failure(verify(join(dirname(archive), 'genesis.bin')), 'NOT_A_SNAPSHOT', /a genesis file.*--genesis/));

  it('is recognised as a bucket, or an address without its scheme', async () => {
    await failure(
      verify('gs://bucket/1/a.tar.zst'),
      'USAGE',
      /https:\/\/storage\.googleapis\.com\/bucket\/1\/a\.tar\.zst/,
    );
    await failure(verify('s3://bucket/a.tar.zst'), 'USAGE', /aws s3 cp/);
    for (const address of ['127.0.0.1:8899', 'localhost:8899', 'rpc.example.com']) {
      await failure(verify(address), 'USAGE', /begin it with http:\/\/.*snapshot\.tar\.bz2/);
    }
  });

  it('is recognised as a broken link, a pattern or a list', async () => {
    symlinkSync(at('gone'), at('link'));
    await failure(verify(at('link')), 'IO', /leads nowhere/);
    await failure(verify(at('snapshot-*')), 'IO', /pattern/);
    await failure(verify(`${archive},${archive}`), 'IO', /two arguments/);
  });

  it('is checked against the name that was typed, wherever that redirects', async () => {
    const name = basename(archive);
    const redirected = async (typed, target) => {
      const { origin } = await start(status(302, { location: `/${target}` }), file(readFileSync(archive)));
      return verify(`${origin}/${typed}`);
    };
    expect((await redirected(name, 'blob')).ok).to.equal(true);
    expect((await redirected(name.replace(/-\w+\.tar/, `-${'1'.repeat(32)}.tar`), 'blob')).ok).to.equal(false);
    const { ok, warnings } = await redirected(name.replace(/-\d+-/, '-150-'), name);
    expect([ok, warnings[0].includes(`redirects to ${name}`)]).to.deep.equal([false, true]);
  });
});

describe('a secret in a URL', () => {
  const labels = {
    'https://me:SECRET@host.example/a.tar?key=SECRET#SECRET': 'https://host.example/a.tar',
    'https://me:SE/CR#ET@host.example/a.tar': 'https://host.example/a.tar',
    'https://me:SE@CR?ET%@host.example/a.tar': 'https://host.example/a.tar',
    'https://host.example/a.tar?user=a@b&key=SECRET': 'https://***',
    'https://host.example/0123456789abcdef0123456789abcdef/a.tar': 'https://host.example/***/a.tar',
    'https://host.example/mainnet-beta-ledger-us-ny5/1/a.tar':
      'https://host.example/mainnet-beta-ledger-us-ny5/1/a.tar',
    'ftp://me:SECRET@host.example/a.tar': 'ftp://host.example/a.tar',
    'me:SECRET@host.example:8899/a.tar': 'host.example:8899/a.tar',
  };
  for (const [input, label] of Object.entries(labels)) {
    it(`is left out of the label of ${input}`, () => expect(labelOf(input)).to.equal(label));
  }

  for (const password of ['SE/CRET', 'SE#CRET', '12/CRET', '?CRET', 'S@E/CRET']) {
    it(`is refused before any request if it breaks the URL, as ${password} does`, async () => {
      const error = await failsWith('USAGE', () => parseAddress(`http://me:${password}@127.0.0.1:1/a.tar`));
      expect(error.message).to.include('%2F').and.not.include('CRET');
    });
  }
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { readResumeRecord } from '../../dist/operations/fetch/partial-file.js';
import { STAGING_FOLDER } from '../../dist/operations/fetch/staging.js';
import { requireTool, run } from '../archive/support.js';
import { CLI, cli, tempDir } from '../support/run.js';
import { cut, useMocks } from './mocks.js';
import { altered, archivesIn, directoryWith, downloadsOf, expectPlaced, fetchFrom, OLDER, PAIR } from './support.js';

const { full, incremental, genesis } = PAIR;

describe('snapcodec fetch', () => {
  const start = useMocks();

  it('says what it placed and what it trusts', async () => {
    const peer = await start('agave', PAIR);
    const nodes = [{ pubkey: 'peer', rpc: peer.address }];
    const rpc = await start('agave', { genesis, nodes, slot: 30, slotHashes: { 22: PAIR.expected.bankHash } });
    const { code, stdout } = await cli(['fetch', '--rpc', rpc.url, '--out', tempDir(), '--for', '4.4']);
    expect(code).to.equal(0);
    expect(stdout).to.include('OK: slot 22').and.include(`from ${peer.url}`);
    expect(stdout).to.include('the bank hash in the SlotHashes of --rpc, which covers every account');
  });

  it('exits with 1 for a bad archive, names the peer at once, and prints no password', async () => {
    const peer = await start('agave', { genesis, full: await altered(full) });
    const { code, json, stdout, stderr } = await cli([
      'fetch',
      `http://me:hunter2@${peer.address}`,
      '--out',
      tempDir(),
      '--json',
    ]);
    expect([code, json().ok, json().error.code]).to.deep.equal([1, false, 'VERIFICATION_FAILED']);
    expect(stderr).to.include(`at ${peer.url}: check lattice-hash failed`);
    expect(stdout + stderr).not.to.include('hunter2');
  });

  it('fetches over https, and only with a certificate that it can verify', async function () {
    requireTool(this, 'openssl');
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(tempDir(), name));
    const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', key];
    run('openssl', ['req', '-x509', '-days', '1', '-out', cert, ...newKey, ...subject]);
    const mirror = await start('mirror', { ...PAIR, tls: { key: readFileSync(key), cert: readFileSync(cert) } });
    expect((await fetchFrom(mirror).catch((error) => error)).message).to.include('certificate');
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: cert };
    expectPlaced((await cli(['fetch', mirror.url, '--out', tempDir(), '--json'], { env })).json(), full, incremental);
  });

  it('goes through the proxy that the environment names', async () => {
    const [peer, proxy] = [await start('agave'), await start('agave', PAIR)];
    const env = { ...process.env, http_proxy: proxy.url, no_proxy: '', NO_PROXY: '' };
    expectPlaced((await cli(['fetch', peer.url, '--out', tempDir(), '--json'], { env })).json(), full, incremental);
    expect(peer.requests).to.deep.equal([]);
    expect(proxy.requests).to.include(`GET ${peer.url}/${full.name}`);
  });

  it('loses nothing to a kill, and the next run resumes', async () => {
    const peer = await start('firedancer', { ...PAIR, send: (download) => cut(download, 5000, true) });
    const out = directoryWith(OLDER.incremental);
    const child = spawn(process.execPath, [CLI, 'fetch', peer.url, '--out', out], { stdio: 'ignore' });
    const exited = once(child, 'exit');
    const part = join(out, STAGING_FOLDER, `${full.name}.part`);
    while (child.exitCode === null && readResumeRecord(part)?.have !== 5000) await setTimeout(50);
    child.kill('SIGKILL');
    await exited;
    expect(archivesIn(out)).to.deep.equal([OLDER.incremental.name]);
    peer.send = undefined;
    expectPlaced(await fetchFrom(peer, { out }), full, incremental);
    expect(downloadsOf(peer, full).map(({ start }) => start)).to.deep.equal([0, 5000]);
    expect(readdirSync(out)).to.have.members([full.name, OLDER.incremental.name, incremental.name, 'genesis.bin']);
  });
});

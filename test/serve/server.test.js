import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { serve, toBase58 } from '../../dist/index.js';
import { serveReport } from '../../dist/operations/serve/schema.js';
import { largeWorld, writeWorld } from '../accounts/model.js';
import { copyOfStore, FROZEN_STORE, FROZEN_STORE_2 } from '../store/support.js';
import { fixture } from '../support/fixtures.js';
import { CLI, failsWith, tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';
import { bodyOf, call, send, withServer } from './support.js';

const body = bodyOf('getSlot');
const statusOf = async ({ url }, headers) => (await send(url, { body, headers })).status;

describe('the HTTP side of serve', () => {
  let server;
  before(async () => {
    server = await serve(FROZEN_STORE, { port: 0 });
  });
  after(() => server.close());

  it('listens on loopback, and takes JSON by POST on any path', async () => {
    expect(server.url).to.match(/^http:\/\/127\.0\.0\.1:\d+$/);
    const headers = { 'content-type': 'application/json; charset=utf-8' };
    expect((await send(`${server.url}/any/path`, { body, headers })).text).to.equal(
      '{"jsonrpc":"2.0","result":70,"id":1}\n',
    );
    expect(await send(`${server.url}/health`, { method: 'GET' })).to.include({ status: 200, text: 'ok' });
    expect((await send(server.url, { method: 'GET' })).status).to.equal(405);
    expect(await statusOf(server, { 'content-type': 'text/plain' })).to.equal(415);
  });

  it('limits the body, whether or not its length is stated, and the batch', async () => {
    for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
      expect((await send(server.url, { body: body.padEnd(51_200), headers })).status).to.equal(200);
      expect((await send(server.url, { body: body.padEnd(51_201), headers })).status).to.equal(413);
    }
    await withServer(FROZEN_STORE, { maxBatchSize: 2 }, async ({ url }) => {
      expect(JSON.parse((await send(url, { body: `[${body},${body}]` })).text)).to.have.length(2);
      expect(JSON.parse((await send(url, { body: `[${body},${body},${body}]` })).text).error.code).to.equal(-32600);
    });
  });

  it('refuses web pages and foreign host names', async () => {
    for (const origin of ['https://page.example', 'http://localhost:3000', 'null']) {
      const { status, headers } = await send(server.url, { body, headers: { origin } });
      expect([status, headers['access-control-allow-origin']]).to.deep.equal([403, undefined]);
    }
    for (const host of ['page.example:8899', 'localhost.page.example', '127.0.0.1.page.example', 'notlocalhost']) {
      expect(await statusOf(server, { host }), host).to.equal(403);
    }
    for (const host of ['localhost:8899', 'LOCALHOST', '[::1]:8899'])
      expect(await statusOf(server, { host }), host).to.equal(200);
  });

  it('allows the origins and the host names that were asked for', async () => {
    await withServer(
      FROZEN_STORE,
      { allowOrigins: ['https://App.example/page'], allowHosts: ['RPC.example'] },
      async (open) => {
        const asked = { origin: 'https://app.example', 'access-control-request-headers': 'content-type,solana-client' };
        expect((await send(open.url, { method: 'OPTIONS', headers: asked })).headers).to.include({
          'access-control-allow-origin': 'https://app.example',
          'access-control-allow-headers': 'content-type,solana-client',
        });
        expect(await statusOf(open, { origin: 'https://app.example', host: 'rpc.example:443' })).to.equal(200);
        expect(await statusOf(open, { origin: 'http://app.example' })).to.equal(403);
      },
    );
    await withServer(FROZEN_STORE, { allowOrigins: ['*'] }, async (open) => {
      expect(await statusOf(open, { origin: 'https://page.example' })).to.equal(200);
    });
    await failsWith('USAGE', serve(FROZEN_STORE, { port: 0, allowOrigins: ['localhost:3000'] }));
  });

  it('answers what a snapshot lacks as a node without history does', async () => {
    const calls = [
      ['getBlock', 70],
      ['getBlockTime', 69],
      ['sendTransaction', ''],
      ['getSupply'],
      ['getGenesisHash'],
      ['getSignatureStatuses', [], { searchTransactionHistory: true }],
    ];
    for (const each of calls) expect((await call(server, ...each)).error.code, each[0]).to.equal(-32011);
    expect((await call(server, 'getHealth')).result).to.equal('ok');
  });

  it('answers 200 connections at once', async () => {
    const answers = await Promise.all(Array.from({ length: 200 }, () => call(server, 'getSlot')));
    expect(answers.filter(({ result }) => result === 70)).to.have.length(200);
  });

  it('names a port that is in use', async () => {
    const error = await failsWith('IO', serve(FROZEN_STORE, { port: Number(new URL(server.url).port) }));
    expect(error.message).to.include('the port is in use');
  });
});

describe('serve', () => {
  const genesisOf = (folder) => join(dirname(fixture(folder).paths[0]), 'genesis.bin');

  it("takes a genesis hash, and refuses another ledger's genesis file", async () => {
    await withServer(FROZEN_STORE, { genesisHash: key(7) }, async (server) => {
      expect((await call(server, 'getGenesisHash')).result).to.equal(toBase58(key(7)));
    });
    await failsWith('VERIFICATION_FAILED', serve(FROZEN_STORE, { port: 0, genesis: genesisOf('4.4-incremental') }));
    await failsWith('USAGE', serve(FROZEN_STORE, { port: 0, genesis: genesisOf('1.9-pair'), genesisHash: key(7) }));
  });

  it('refuses a snapshot that does not verify, and leaves no temporary files', async () => {
    const scratch = tempDir();
    await failsWith('VERIFICATION_FAILED', serve(writeWorld(largeWorld(5)), { port: 0, scratch }));
    expect(readdirSync(scratch)).to.be.empty;
  });

  it('answers with an error for a damaged block, tells its operator, and keeps running', async () => {
    const store = copyOfStore(FROZEN_STORE_2);
    const path = join(store, 'incremental-9100', 'records');
    const bytes = readFileSync(path);
    bytes[bytes.indexOf(key(18)) + 40] ^= 1;
    writeFileSync(path, bytes);
    const errors = [];
    await withServer(store, { onError: ({ code }) => errors.push(code) }, async (server) => {
      const { error } = await call(server, 'getMultipleAccounts', [toBase58(key(18))]);
      expect(error.code).to.equal(-32603);
      expect(error.message).not.to.include(store);
      expect((await call(server, 'getBalance', toBase58(key(10)))).result.value).to.equal(2_039_280);
    });
    expect(errors).to.deep.equal(['BAD_STORE']);
  });

  it('stops when its signal is aborted', async () => {
    const controller = new AbortController();
    const server = await serve(FROZEN_STORE, { port: 0, signal: controller.signal });
    controller.abort();
    await server.closed;
    expect(await call(server, 'getSlot').catch(({ code }) => code)).to.equal('ECONNREFUSED');
  });

  it('prints its address, and removes its temporary store when it is interrupted', async () => {
    const [scratch, { paths, expected }] = [tempDir(), fixture('4.4-incremental', -1)];
    const child = spawn(process.execPath, [CLI, 'serve', ...paths, '--port', '0', '--scratch', scratch, '--json']);
    const exited = once(child, 'exit');
    try {
      const report = serveReport.parse(JSON.parse(await once(child.stdout, 'data')));
      expect(report).to.include({ slot: expected.slot, bankHash: expected.bankHash, verified: true });
      expect((await call(report, 'getSlot')).result).to.equal(Number(expected.slot));
      expect(readdirSync(scratch)).to.have.length(1);
    } finally {
      child.kill('SIGINT');
    }
    expect(await exited).to.deep.equal([0, null]);
    expect(readdirSync(scratch)).to.be.empty;
  });
});

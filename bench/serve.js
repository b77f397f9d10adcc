// Usage: node bench/serve.js ARCHIVE [SECONDS]
// This benchmark compares getAccountInfo a second of `serve` and of solana-test-validator on a fork of the same archive.
// It then opens 200 connections to `serve` at once. It exits 1 if `serve` is the slower one, or if any request fails.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { accounts, fork, restore, toBase58 } from '../dist/index.js';
import { isIsolated, post, runIsolated, startValidator, VALIDATOR_URL } from '../test/validators/serve-support.js';
import { CACHE, ours } from './measure.js';

const [archive, seconds = '3'] = process.argv.slice(2);
const ROUNDS = 3;

/** Returns requests for accounts from all over the store. The validator changes none of the small accounts chosen. */
async function sampleRequests(store, liveAccounts) {
  const step = Math.ceil(liveAccounts / 50_000);
  const bodies = [];
  let count = 0;
  for await (const { pubkey, dataLength } of accounts(store, { noData: true })) {
    if (count++ % step !== 0 || dataLength > 165) continue;
    const params = [toBase58(pubkey), { encoding: 'base64', commitment: 'processed' }];
    bodies.push({
      order: pubkey[7],
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'getAccountInfo', params }),
    });
  }
  return bodies.sort((a, b) => a.order - b.order).map(({ body }) => body);
}

function isAnswered(url, agent, body) {
  return new Promise((resolve) => {
    const headers = { 'content-type': 'application/json', 'content-length': body.length };
    const onResponse = (response) => {
      let text = '';
      response.on('data', (chunk) => {
        text += chunk;
      });
      response.on('close', () => resolve(response.complete && text.includes('"lamports":')));
    };
    request(url, { method: 'POST', agent, headers }, onResponse)
      .on('error', () => resolve(false))
      .end(body);
  });
}

/** Keeps `connections` requests under way for some seconds. */
async function load(url, bodies, connections, duration) {
  const agent = new Agent({ keepAlive: true, maxSockets: connections });
  const began = performance.now();
  let [sent, failed] = [0, 0];
  const client = async () => {
    while (performance.now() - began < 1000 * duration) {
      if (!(await isAnswered(url, agent, bodies[sent++ % bodies.length]))) failed++;
    }
  };
  await Promise.all(Array.from({ length: connections }, client));
  agent.destroy();
  return { rate: Math.round(((sent - failed) * 1000) / (performance.now() - began)), failed };
}

/** Returns the median rate after a warm-up. */
async function measure(name, url, bodies) {
  await load(url, bodies, 16, 1);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push(await load(url, bodies, 16, Number(seconds)));
  const rates = rounds.map(({ rate }) => rate).sort((a, b) => a - b);
  const failed = rounds.reduce((sum, round) => sum + round.failed, 0);
  console.log(`${name}, 16 connections: ${rates.join(', ')} getAccountInfo a second, ${failed} failed`);
  return { rate: rates[ROUNDS >> 1], failed };
}

async function measureServe(store, bodies) {
  const [node, ...args] = ours('serve', store, '--port', '0', '--json');
  const server = spawn(node, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const { url } = JSON.parse(await once(server.stdout, 'data'));
    const few = await measure('snapcodec serve', url, bodies);
    const many = await load(url, bodies, 200, Number(seconds));
    console.log(`snapcodec serve, 200 connections: ${many.rate} a second, ${many.failed} failed`);
    return { rate: few.rate, failed: few.failed + many.failed };
  } finally {
    server.kill();
  }
}

async function compare(work) {
  const [store, ledger] = [join(work, 'store'), join(work, 'ledger')];
  const { liveAccounts } = await restore(archive, { out: store });
  await fork(archive, { out: ledger });
  const bodies = await sampleRequests(store, liveAccounts);
  console.log(`${liveAccounts} accounts, of which ${bodies.length} are asked for`);
  // The servers run one after the other, so that the validator's own work does not slow `serve` down.
  const served = await measureServe(store, bodies);
  const validator = await startValidator(ledger);
  try {
    const slotNow = async () =>
      JSON.parse(await post(VALIDATOR_URL, '{"jsonrpc":"2.0","id":1,"method":"getSlot"}')).result;
    const first = await slotNow();
    // The validator checks its accounts in the background when it starts, and is measured only once it has settled.
    await validator.until('finalized slots', async () => (await slotNow()) > first);
    const peer = await measure('solana-test-validator', VALIDATOR_URL, bodies);
    console.log(`serve answers ${(served.rate / peer.rate).toFixed(2)} times as many`);
    if (served.failed + peer.failed > 0 || served.rate < peer.rate) process.exitCode = 1;
  } finally {
    await validator.stop();
  }
}

if (!archive) throw new Error('name an archive, such as the one that bench/run.js makes');
if (isIsolated()) {
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'serve-'));
  await compare(work).finally(() => rmSync(work, { recursive: true, force: true }));
} else process.exitCode = runIsolated(process.argv.slice(1), { stdio: 'inherit' }).status;

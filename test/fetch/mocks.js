// Loopback servers that answer as Agave, Firedancer, a mirror and a trusted RPC node do.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parseArchiveName } from '../../dist/archive/names.js';
import { address, toBase58 } from '../../dist/binary/base58.js';
import { tarOfFiles } from '../archive/support.js';
import { fixture } from '../support/fixtures.js';

export const archive = (path) => ({ name: basename(path), bytes: readFileSync(path) });

/** The archives of a fixture's case, with the genesis file of its ledger. */
export function ledger(folder, index = -1) {
  const { paths, genesis, expected } = fixture(folder, index);
  const [full, incremental] = paths.map(archive);
  return { full, incremental, genesis: readFileSync(genesis), expected };
}

export const genesisHashOf = (bytes) => toBase58(createHash('sha256').update(bytes).digest());

/** `entries` maps slots to bank hashes. The sysvar has room for 512, and is padded with zeros. */
function slotHashesData(entries) {
  const rows = Object.entries(entries).sort((a, b) => b[0] - a[0]);
  const data = Buffer.alloc(8 + 512 * 40);
  data.writeBigUInt64LE(BigInt(rows.length));
  for (const [index, [slot, hash]] of rows.entries()) {
    data.writeBigUInt64LE(BigInt(slot), 8 + 40 * index);
    data.set(address(hash), 16 + 40 * index);
  }
  return data.toString('base64');
}

function resultOf(mock, method) {
  return {
    getGenesisHash: mock.genesisHash ?? (mock.genesis && genesisHashOf(mock.genesis)),
    getSlot: mock.slot,
    getIdentity: mock.identity && { identity: mock.identity },
    getClusterNodes: mock.nodes,
    getAccountInfo: mock.slotHashes && { value: { data: [slotHashesData(mock.slotHashes), 'base64'] } },
  }[method];
}

async function answerRpc(mock, request, response) {
  if (mock.kind !== 'agave') return response.writeHead(405).end();
  const { id, method } = JSON.parse(Buffer.concat(await request.toArray()));
  mock.onCall?.(method);
  const result = resultOf(mock, method);
  const answer = result === undefined ? { error: { code: -32601, message: 'Method not found' } } : { result };
  response.end(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
}

function newest(mock, baseSlot) {
  const named = mock.archives.map(({ name }) => ({ ...parseArchiveName(name), name }));
  return named.filter((each) => each.baseSlot === baseSlot).sort((a, b) => Number(b.slot - a.slot))[0];
}

function sendFile(mock, { name, bytes, size = bytes.length }, request, response) {
  const [, first, last] = (mock.kind !== 'agave' && /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '')) || [];
  const [start, end] = [Number(first ?? 0), last ? Math.min(Number(last) + 1, size) : size];
  response.writeHead(first ? 206 : 200, {
    'content-length': end - start,
    ...(first && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
    ...(mock.kind === 'mirror' && { etag: `"${genesisHashOf(bytes)}"` }),
  });
  if (request.method === 'HEAD') return response.end();
  const body = bytes.subarray(start, end);
  // Only a real download asks for a range, so that tells it from a trial.
  const download = { name, start, body, response, isTrial: request.headers.range === undefined };
  if (!download.isTrial) mock.downloads.push({ name, start });
  if (!mock.send?.(download)) response.end(body);
}

function answer(mock, request, response) {
  mock.requests.push(`${request.method} ${request.url}`);
  if (mock.intercept?.(request, response)) return;
  if (request.method === 'POST') return answerRpc(mock, request, response);
  const name = new URL(request.url, mock.origin).pathname.slice(mock.prefix.length + 1);
  const full = newest(mock, undefined);
  const target = { 'snapshot.tar.bz2': full, 'incremental-snapshot.tar.bz2': full && newest(mock, full.slot) }[name];
  if (target)
    return response.writeHead(mock.kind === 'agave' ? 303 : 302, { location: `${mock.prefix}/${target.name}` }).end();
  if (name === 'genesis.tar.bz2' && mock.genesis)
    return response.end(gzipSync(tarOfFiles({ 'genesis.bin': mock.genesis })));
  const file = mock.archives.find((each) => each.name === name);
  return file ? sendFile(mock, file, request, response) : response.writeHead(404).end();
}

/** Sends the first `count` bytes of a download, and then hangs up or, with `stall`, falls silent. */
export function cut({ body, response }, count, stall = false) {
  response.write(body.subarray(0, count), () => stall || response.socket?.end());
  return true;
}

/**
 * Call inside `describe`. Returns a function that starts a mock of a `kind`, which is stopped after the test. A test may
 * change the mock's fields at any time. `send` and `intercept` return true if they have taken over the answer.
 */
export function useMocks() {
  const servers = [];
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });
  return async (kind, { full, incremental, tls, ...fields } = {}) => {
    const prefix = kind === 'mirror' ? '/mainnet-beta' : '';
    const mock = {
      kind,
      prefix,
      archives: [full, incremental].filter(Boolean),
      requests: [],
      downloads: [],
      ...fields,
    };
    const listener = (request, response) => answer(mock, request, response);
    mock.server = tls ? createTlsServer(tls, listener) : createServer(listener);
    servers.push(mock.server);
    await once(mock.server.listen(0, '127.0.0.1'), 'listening');
    mock.address = `127.0.0.1:${mock.server.address().port}`;
    mock.origin = `${tls ? 'https' : 'http'}://${mock.address}`;
    mock.url = mock.origin + prefix;
    return mock;
  };
}

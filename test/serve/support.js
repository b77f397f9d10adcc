import { request } from 'node:http';
import { join } from 'node:path';
import { ZSTDDecoder } from 'zstddec/stream';
import { serve } from '../../dist/index.js';
import { ROOT } from '../support/fixtures.js';

export const RECORDED = join(ROOT, 'fixtures', 'rpc');

/** Sends a request with any headers, which `fetch` would not allow, and resolves to the whole response. */
export function send(url, { method = 'POST', body, headers } = {}) {
  return new Promise((resolve, reject) => {
    const options = { method, agent: false, headers: { 'content-type': 'application/json', ...headers } };
    const onResponse = (response) =>
      response.toArray().then((chunks) => {
        resolve({ status: response.statusCode, headers: response.headers, text: Buffer.concat(chunks).toString() });
      }, reject);
    request(url, options, onResponse).on('error', reject).end(body);
  });
}

export function bodyOf(method, ...params) {
  return JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
}

/** Resolves to the parsed answer, in which large integers are rounded. */
export async function call({ url }, method, ...params) {
  return JSON.parse((await send(url, { body: bodyOf(method, ...params) })).text);
}

export async function withServer(input, options, use) {
  const server = await serve(input, { port: 0, ...options });
  try {
    return await use(server);
  } finally {
    await server.close();
  }
}

const zstd = new ZSTDDecoder();

/** Applies `change` to the owner of each value at a dotted path, in which `*` stands for every index. */
function atPath(value, [step, ...rest], change) {
  if (typeof value !== 'object' || value === null) return;
  const names = step === '*' ? Object.keys(value) : [step].filter((name) => name in value);
  for (const name of names) rest.length > 0 ? atPath(value[name], rest, change) : change(value, name);
}

/**
 * Parses an answer for comparison with a recorded one. Numbers keep their spelling, errors lose their message, and
 * zstd data is unpacked.
 */
export async function comparable(text, { ignore = [], unordered = [] }) {
  if (text === '') return undefined;
  await zstd.init();
  const spelled = text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|[-\d][\w.+-]*/g, (token, string) => string ?? `"#${token}"`);
  const value = JSON.parse(spelled, (name, member) => {
    if (name === 'error') return { ...member, message: undefined };
    if (name !== 'data' || member[1] !== 'base64+zstd') return member;
    return { unpacked: Buffer.concat([...zstd.decodeStreaming([Buffer.from(member[0], 'base64')])]).toString('hex') };
  });
  for (const path of ignore) atPath(value, path.split('.'), (owner, name) => delete owner[name]);
  const byText = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
  for (const path of unordered) atPath(value, path.split('.'), (owner, name) => owner[name].sort(byText));
  return value;
}

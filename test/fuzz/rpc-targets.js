// Whatever the body of a request is, the answer must be JSON or empty, and the server must never be at fault.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openState } from '../../dist/operations/serve/open-state.js';
import { answer } from '../../dist/rpc/answer.js';
import { Client, ScanQueue } from '../../dist/rpc/client.js';
import { parseRequest } from '../../dist/rpc/request.js';
import { Context } from '../../dist/runtime/context.js';
import { Float, RawJson, toJson } from '../../dist/text/json.js';
import { parseJson } from '../../dist/text/parse-json.js';
import { RECORDED } from '../serve/support.js';
import { tempDir } from '../support/run.js';

const REQUESTS = JSON.parse(readFileSync(join(RECORDED, 'rpc.json'), 'utf8')).map(({ request }) => request);
const ODD_VALUES = [
  null,
  true,
  '',
  '1'.repeat(32),
  'é',
  [],
  {},
  [[]],
  { constructor: null },
  new RawJson('{"__proto__":{}}'),
  0n,
  -1n,
  2n ** 32n,
  2n ** 53n,
  2n ** 64n - 1n,
  2n ** 64n,
  new Float(0.5),
];

let state;

async function run(bytes) {
  state ??= await openState(new Context({ scratch: tempDir() }), RECORDED, { threads: 1 });
  let text = '';
  const exchange = {
    state,
    client: new Client(new AbortController().signal, new ScanQueue(1)),
    async send(piece) {
      text += piece;
    },
    onError: (error) => assert.fail(error.cause?.stack ?? error.message),
  };
  const last = await answer(parseRequest(bytes, 1000), exchange);
  if (text + last === '') return;
  for (const reply of [JSON.parse(text + last)].flat()) assert.notEqual('result' in reply, 'error' in reply);
}

/** Lists every place in a value as its owner and its name. */
function placesIn(value) {
  if (typeof value !== 'object' || value === null || value instanceof Float) return [];
  return Object.keys(value).flatMap((name) => [[value, name], ...placesIn(value[name])]);
}

/** Changed bytes seldom get past the JSON reader, so this puts an odd value, or a part of another request, into one. */
function replaceValue(bytes, random) {
  const root = [parseJson(Buffer.from(bytes).toString()) ?? null];
  const [owner, name] = random.pick(placesIn(root));
  const [donor, part] = random.pick(placesIn([parseJson(random.pick(REQUESTS)) ?? null]));
  owner[name] = random.pick([random.pick(ODD_VALUES), donor[part]]);
  return Buffer.from(toJson(root[0]));
}

const seeds = () => REQUESTS.map((request) => new TextEncoder().encode(request));

export const targets = [
  { name: 'rpc request', seeds, run },
  { name: 'rpc request, by values', seeds, run, mutate: replaceValue },
];

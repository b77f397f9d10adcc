import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { restore } from '../../dist/index.js';
import { METHODS } from '../../dist/rpc/methods/index.js';
import { send, withServer } from '../serve/support.js';
import { ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';

const FOLDER = join(ROOT, '..', 'shared', 'corpus', 'rpc');

/** Runs the corpus's own comparison on the exchanges whose names match, and resolves to what it prints. */
function compare(url, pattern) {
  const args = [join(FOLDER, 'compare.mjs'), join(FOLDER, 'rpc.json'), url, pattern];
  return new Promise((resolve) => execFile(process.execPath, args, (_, stdout, stderr) => resolve(stdout + stderr)));
}

describe('serve on the recorded ledger of the corpus', () => {
  const exchanges = JSON.parse(readFileSync(join(FOLDER, 'rpc.json'), 'utf8'));
  const served = new RegExp(`^(${[...METHODS.keys(), 'envelope'].join('|')})(/|$)|no-such-method`);
  const count = exchanges.filter(({ name }) => served.test(name)).length;

  for (const tokenIndexes of [true, false]) {
    it(`agrees on the ${count} requests of its methods, ${tokenIndexes ? 'with' : 'without'} token indexes`, async () => {
      const { out } = await restore(FOLDER, { out: tempDir(), tokenIndexes });
      const printed = await withServer(out, { genesis: FOLDER }, ({ url }) => compare(url, served.source));
      expect(printed).to.equal(`${count} of ${count} agree\n`);
    });
  }

  it('answers every other request as a node without history', () =>
    withServer(FOLDER, {}, async ({ url }) => {
      for (const { name, request } of exchanges.filter((each) => !served.test(each.name))) {
        expect(JSON.parse((await send(url, { body: request })).text).error.code, name).to.equal(-32011);
      }
    }));
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { restore, serve } from '../../dist/index.js';
import { METHODS } from '../../dist/rpc/methods/index.js';
import { tempDir } from '../support/run.js';
import { comparable, RECORDED, send } from './support.js';

const EXCHANGES = JSON.parse(readFileSync(join(RECORDED, 'rpc.json'), 'utf8'));
const groupOf = ({ name }) => name.split('/')[0];
const GROUPS = [...new Set(EXCHANGES.map(groupOf))];

const SOURCES = {
  'a snapshot': () => serve(RECORDED, { port: 0 }),
  'a store without token indexes': async () =>
    serve((await restore(RECORDED, { out: tempDir() })).out, { port: 0, genesis: RECORDED }),
};

for (const [source, start] of Object.entries(SOURCES)) {
  describe(`serve on ${source} gives the answers of Agave 4.4`, () => {
    let server;
    before(async () => {
      server = await start();
    });
    after(() => server.close());

    for (const group of GROUPS) {
      it(`to ${group}`, async () => {
        for (const exchange of EXCHANGES.filter((each) => groupOf(each) === group)) {
          const { text } = await send(server.url, { body: exchange.request });
          expect(await comparable(text, exchange), exchange.name).to.deep.equal(
            await comparable(exchange.response, exchange),
          );
        }
      });
    }
  });
}

describe('the recorded answers', () => {
  it('cover every method that depends on the state', () => {
    const constants = ['getHealth', 'getClusterNodes', 'getRecentPerformanceSamples'];
    expect([...METHODS.keys()].filter((name) => !GROUPS.includes(name))).to.have.members(constants);
  });

  it('are compared to the last digit', async () => {
    const [exact, rounded] = ['9007199254740993', '9007199254740992'].map((digits) => `{"result":[${digits}]}`);
    expect(await comparable(exact, {})).not.to.deep.equal(await comparable(rounded, {}));
  });
});

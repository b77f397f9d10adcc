import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openStore, restore, verify } from '../../dist/index.js';
import { Layers } from '../../dist/store/layers.js';
import { readMarker } from '../../dist/store/metadata.js';
import { failsWith, tempDir } from '../support/run.js';
import { copyOfStore, FROZEN_STORE_2 } from './support.js';
import { BY_MINT, BY_WALLET, buildTokenLedger } from './tokens.js';

function expectIndexed(store) {
  const layers = new Layers(store);
  try {
    for (const [index, expected] of Object.entries({ wallets: BY_WALLET, mints: BY_MINT })) {
      for (const [key, accounts] of expected) {
        const found = [];
        for (const list of layers.search(index, key)) found.push(...list.map(({ record }) => record[16]));
        expect(found, `${index} ${key[0]}`).to.have.members(accounts);
      }
    }
  } finally {
    layers.close();
  }
}

describe('the token indexes of a store', () => {
  let files;
  before(async () => {
    ({ files } = await buildTokenLedger());
  });

  it('follow accounts that an incremental moves, closes, adds or gives to another program', async () => {
    const { out, tokenIndexes } = await restore(files, { out: tempDir(), tokenIndexes: true });
    expect(tokenIndexes).to.equal(true);
    expectIndexed(out);
  });

  it('are kept by an update that does not ask for them', async () => {
    const { out } = await restore(files[0], { out: tempDir(), tokenIndexes: true });
    expect(await restore(files[1], { out })).to.include({ action: 'advanced', tokenIndexes: true });
    expectIndexed(out);
  });

  it('raise the format to 2, and are added to an older store by restoring it into a new directory', async () => {
    const { out, tokenIndexes } = await restore(files, { out: tempDir() });
    expect([tokenIndexes, readMarker(out)]).to.deep.equal([false, 1]);
    await failsWith('USAGE', restore(files, { out, tokenIndexes: true }));
    const indexed = (await restore(out, { out: tempDir(), tokenIndexes: true })).out;
    expect(readMarker(indexed)).to.equal(2);
    expectIndexed(indexed);
  });

  it('are still read from the first store of format 2', async () => {
    expectIndexed(FROZEN_STORE_2);
    expect((await verify(FROZEN_STORE_2)).ok).to.equal(true);
  });

  for (const name of ['wallets', 'mints']) {
    it(`make the store a damaged one if the file ${name} has a flipped bit or is missing`, async () => {
      const store = copyOfStore(FROZEN_STORE_2);
      const path = join(store, 'base', name);
      writeFileSync(
        path,
        readFileSync(path).map((byte, at) => (at === 9 ? byte ^ 1 : byte)),
      );
      await failsWith('BAD_STORE', verify(store));
      await failsWith('BAD_STORE', () => expectIndexed(store));
      rmSync(path);
      await failsWith('BAD_STORE', openStore(store));
    });
  }
});

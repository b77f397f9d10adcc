import { expect } from 'chai';
import { encode, inspect, verify, wrapNote } from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { bytesOf, edited, jsonOf, objectOf } from './support.js';

const standardOf = (name) => inspect(objectOf(name)).standard;

describe('miden: standard accounts and notes', () => {
  for (const protocol of ['0.10', '0.12', '0.13']) {
    it(`are recognised in the files of the ${protocol} SDK`, () => {
      const { accounts } = jsonOf(`sdk/${protocol}/expected.json`);
      const at = (name) => standardOf(`sdk/${protocol}/${name}`);
      expect(at('wallet.mac')).to.deep.equal({ wallet: true });
      // Only the 0.10 fixture has the standard faucet's code.
      const token = { symbol: 'TEST', decimals: 8, supply: '0', maxSupply: '1000000000000' };
      expect(at('faucet.mac')).to.deep.equal({ faucet: { ...token, standardCode: protocol === '0.10' } });
      expect(at('faucet-nft.mac')).to.equal(undefined);
      const { target } = at('note-p2id.details.mno');
      expect(Object.values(accounts).map(({ id }) => id)).to.include(target);
      expect(at('note-p2ide.note')).to.deep.equal({ script: 'P2IDE', target, reclaimBlock: 500, timelockBlock: 100 });
      expect(at('note-swap-script.note')).to.equal(undefined);
    });
  }

  it('take the supply from the reserved slot before 0.14', () => {
    const issued = edited('sdk/0.10/faucet.account', ({ storage: [, ...rest] }) => ({
      storage: [{ name: null, content: { type: 'value', value: [0n, 0n, 0n, 77n] } }, ...rest],
    }));
    expect(inspect(issued).standard.faucet.supply).to.equal('77');
  });

  it('are not claimed for other code, or for inputs that the script refuses', () => {
    for (const name of ['crates/0.18/used.mac', 'crates/0.18/note-rich.note'])
      expect(standardOf(name)).to.equal(undefined);
    for (const change of [(inputs) => inputs.slice(0, 2), ([suffix, ...rest]) => [suffix | 1n, ...rest]]) {
      const note = edited('crates/0.18/note-p2id.note', ({ details }) => ({
        details: { ...details, inputs: change(details.inputs) },
      }));
      expect(inspect(note).standard).to.equal(undefined);
    }
  });
});

describe('miden: wrap', () => {
  for (const folder of ['sdk/0.12', 'sdk/0.13', 'crates/0.15', 'crates/0.16', 'crates/0.18']) {
    it(`writes the note files that the code of ${folder} wrote`, () => {
      const note = objectOf(`${folder}/note-p2id.note`);
      const theirs = bytesOf(`${folder}/note-p2id.${folder.startsWith('sdk') ? 'details-tag' : 'details'}.mno`);
      expect(encode(wrapNote(note, { afterBlock: verify(theirs).afterBlock }))).to.deep.equal(theirs);
    });
  }

  it('writes the id alone, but only of a public note', async () => {
    const as = (type) => edited('crates/0.18/note-p2id.note', ({ metadata }) => ({ metadata: { ...metadata, type } }));
    expect(inspect(wrapNote(as('Public'), { idOnly: true }))).to.include({ form: 'id', id: inspect(as('Public')).id });
    await failsWith('USAGE', () => wrapNote(as('Private'), { idOnly: true }));
  });

  it('refuses another kind of object, a bad block number and a damaged note', async () => {
    await failsWith('USAGE', () => wrapNote(objectOf('crates/0.18/note-p2id.proof.mno')));
    await failsWith('USAGE', () => wrapNote(objectOf('crates/0.18/note-p2id.note'), { afterBlock: 2 ** 32 }));
    const twice = edited('crates/0.18/note-p2id.note', ({ details }) => ({
      details: { ...details, assets: [...details.assets, ...details.assets] },
    }));
    await failsWith('VERIFICATION_FAILED', () => wrapNote(twice));
  });
});

import { expect } from 'chai';
import { uniqueByKey } from '../../dist/miden/field.js';
import { applyDelta, diff, encode, inspect, verify } from '../../dist/miden/index.js';
import { protocolOf } from '../../dist/miden/protocols/index.js';
import { failsWith } from '../support/run.js';
import { bytesOf, edited, failuresOf, jsonOf, objectOf } from './support.js';

const commitmentOf = (object) => verify(encode(object)).commitment;
const mismatchOf = async (...objects) => (await failsWith('DELTA_MISMATCH', () => applyDelta(...objects))).message;

describe("miden: an account's first transaction", () => {
  for (const [protocol, first] of [
    ['0.13', 'delta-full-state.delta'],
    ['0.14', 'delta-full-state.delta'],
    ['0.15', 'delta-first.delta'],
    ['0.16', 'patch-first.patch'],
    ['0.18', 'delta-first.delta'],
  ]) {
    const at = (name) => objectOf(`crates/${protocol}/${name}`);

    it(`starts the history of a new account of ${protocol}, and only once`, async () => {
      const { accounts } = jsonOf(`crates/${protocol}/expected.json`);
      const used = applyDelta(at('new.mac'), at(first));
      expect(commitmentOf(used)).to.equal(accounts.used.commitment);
      expect(used.value.keys).to.have.length(accounts.new.mac.secretKeys);
      expect(commitmentOf(applyDelta(at(first), at('delta-mixed.delta')))).to.equal(accounts['after-delta'].commitment);
      expect(await mismatchOf(used, at(first))).to.contain('already had its first transaction');
    });
  }

  it('keeps the slots that it does not list, and then cannot stand in for the account', async () => {
    const [account, first] = ['maps.account', 'delta-full-state.delta'].map((name) => objectOf(`sdk/0.12/${name}`));
    const [{ slot, value }] = inspect(first).values;
    const expected = inspect(account).slots.map((each) => (each.index === slot ? { ...each, value } : each));
    expect(inspect(applyDelta(account, first))).to.deep.include({ nonce: '1', seed: null, slots: expected });
    expect(await mismatchOf(first, objectOf('sdk/0.12/delta-empty.delta'))).to.contain('lacks slot 0');
  });

  it('builds an account of 0.12, whose slots are numbered', () => {
    const wallet = objectOf('sdk/0.12/wallet.account');
    const { id, code, storage } = wallet.value;
    const values = [{ slot: 0, value: storage[0].content.value }];
    const first = edited('sdk/0.12/delta-full-state.delta', () => ({ id, code, values }));
    const nothing = edited('sdk/0.12/delta-empty.delta', () => ({ id }));
    expect(applyDelta(first, nothing).value).to.deep.equal({ ...wallet.value, nonce: 1n, seed: null });
  });

  it("is refused if its code or its slots are not the account's", async () => {
    const account = objectOf('crates/0.15/new.mac');
    const first = (edit) => edited('crates/0.15/delta-first.delta', edit);
    const delta = objectOf('crates/0.15/delta-first.delta').value;
    const sortedSlots = (slots) => uniqueByKey(slots, protocolOf('0.15').storage.rank);
    const { code } = objectOf('crates/0.15/wallet.account').value;
    expect(
      await mismatchOf(
        account,
        first(() => ({ code })),
      ),
    ).to.contain('whose code is not');
    expect(
      await mismatchOf(
        account,
        first(({ maps }) => ({ maps: [], cleared: sortedSlots([...delta.cleared, ...maps.map(({ slot }) => slot)]) })),
      ),
    ).to.contain('whose slots are not');
    const later = objectOf('crates/0.15/delta-mixed.delta');
    await failsWith('USAGE', () => applyDelta(later, later));
  });
});

describe('miden: patches', () => {
  const patch = (edit) => edited('crates/0.18/patch-mixed.patch', edit);

  it('are not applied twice or out of order', async () => {
    const after = objectOf('crates/0.18/after-delta.mac');
    expect(
      await mismatchOf(
        after,
        patch(() => ({})),
      ),
    ).to.contain('already as new as the patch');
  });

  it('fail their checks where the crates refuse them', () => {
    const cases = [
      [() => ({ nonce: null }), /but not its nonce/],
      [() => ({ nonce: 0n }), /leaves the nonce at 0/],
      [() => ({ nonce: 1n }), /lacks the account's code/],
      [({ assets }) => ({ assets: assets.toReversed() }), /set asset 1 is unsorted/],
      [({ removedAssets: [key] }) => ({ removedAssets: [key, key] }), /asset 1 is a duplicate/],
      [({ cleared: [slot] }) => ({ cleared: [slot, slot] }), /slot 1 is a duplicate/],
    ];
    for (const [edit, cause] of cases) expect(failuresOf(encode(patch(edit)))).to.match(cause);
  });

  it('get the commitment of each protocol that fits them', () => {
    const bytes = bytesOf('crates/0.18/patch-nonce-only.patch');
    const { commitment } = jsonOf('crates/0.18/expected.json').deltas['nonce-only as a patch'];
    expect(verify(bytes).warnings.join()).to.contain(`0.18, which also fits, the commitment is ${commitment}`);
    expect(verify(bytes, { expectCommitment: commitment })).to.include({ ok: true, protocol: '0.17' });
  });

  it('are compared by diff', () => {
    const { differences } = diff(
      objectOf('crates/0.16/patch-nonce-only.patch'),
      objectOf('crates/0.16/patch-reshaping.patch'),
    );
    expect(differences).to.deep.include.members([
      { path: 'finalNonce', change: 'changed', a: '3', b: '2' },
      { path: 'storage[vectors::empty]', change: 'added', b: 'map (remove)' },
    ]);
  });
});

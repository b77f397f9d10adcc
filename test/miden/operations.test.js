import { inspect as show } from 'node:util';
import { expect } from 'chai';
import * as miden from '../../dist/miden/index.js';
import { failsWith } from '../support/run.js';
import { bytesOf, edited, failuresOf, jsonOf, objectOf, withByte } from './support.js';

const { applyDelta, diff, encode, MODULUS, prove, verify, wordToHex, ZERO_WORD } = miden;

describe('miden: verify', () => {
  const { accounts, notes, merkle } = jsonOf('crates/0.14/expected.json');
  const { root } = merkle.blockNoteTree;
  const statusOf = (name, check, options) =>
    verify(bytesOf(`crates/0.14/${name}`), options).checks.find((each) => each.name === check).status;

  it('compares with what is expected, and does not pass what it had nothing to compare with', () => {
    const cases = [
      ['used.mac', 'commitment', {}, 'skipped'],
      ['used.mac', 'seed', {}, 'skipped'],
      ['new.mac', 'seed', {}, 'pass'],
      ['used.mac', 'commitment', { expectCommitment: accounts.used.commitment }, 'pass'],
      ['used.mac', 'commitment', { expectCommitment: accounts.new.commitment }, 'fail'],
      ['note-rich.note', 'commitment', { expectCommitment: notes.rich.commitment }, 'pass'],
      ['note-rich.note', 'commitment', { expectCommitment: notes.rich.id }, 'fail'],
      ['note-rich.details.mno', 'commitment', { expectCommitment: notes.rich.id }, 'pass'],
      ['note-rich.proof.mno', 'note-root', {}, 'skipped'],
      ['note-rich.proof.mno', 'note-root', { noteRoot: root }, 'pass'],
      ['note-rich.proof.mno', 'note-root', { noteRoot: ZERO_WORD }, 'fail'],
      ['note-rich.details.mno', 'note-root', { noteRoot: root }, 'fail'],
    ];
    for (const [name, check, options, status] of cases)
      expect(statusOf(name, check, options), show([name, options])).to.equal(status);
  });

  it('does not take a short path for a proof, though it leads to a node of the tree', () => {
    const short = edited('crates/0.14/note-empty.proof.mno', ({ value }) => ({
      value: { ...value, proof: { ...value.proof, path: [] } },
    }));
    expect(failuresOf(encode(short), { noteRoot: notes.empty.commitment })).to.match(
      /proof: the path has 0 levels.*\nnote-root/,
    );
  });

  it('finds the procedure that the official AccountBuilder lost', () => {
    expect(failuresOf(bytesOf('crates/0.13/bad/lost-dyncall.account'))).to.equal(
      'procedures: procedure 2 is not in the code forest',
    );
  });

  it('finds a changed digest in any node of the code', () => {
    for (const protocol of ['0.11', '0.13', '0.14']) {
      const bytes = bytesOf(`crates/${protocol}/note-rich.note`);
      const { nodes, operations } = miden.decode(bytes).value.details.script.forest;
      expect(new Set(nodes.map(({ kind }) => kind)).size).to.equal(9);
      for (const [index, { kind }] of nodes.entries()) {
        const at = operations.byteOffset + operations.length + 40 * index + 8;
        expect(failuresOf(withByte(bytes, at, bytes[at] ^ 1), { protocol }), `${protocol} ${kind}`).to.contain(
          'no longer matches',
        );
      }
    }
  });

  it('finds a block of 0.14 whose operations are the same but grouped otherwise', () => {
    const bytes = bytesOf('crates/0.14/note-empty.note');
    const { operations } = miden.decode(bytes).value.details.script.forest;
    // The block ends with four bytes of group sizes and one of padding flags. Move an operation to the last group.
    const at = operations.byteOffset + operations.length - 5;
    expect(failuresOf(withByte(withByte(bytes, at, bytes[at] - 1), at + 3, 0x10))).to.contain('no longer matches');
  });

  it('reports a delta or a note that its protocol would not have written', () => {
    const cases = [
      [({ fungible }) => ({ fungible: fungible.toReversed() }), /fungible asset 1 is unsorted/],
      [({ fungible }) => ({ fungible: [{ ...fungible[0], amount: 0n }] }), /zero or too large/],
      [({ added }) => ({ removed: [added[0]] }), /asset \d+ is a duplicate/],
      [({ cleared }) => ({ values: [{ slot: cleared[0], value: ZERO_WORD }] }), /slot 1 is a duplicate.*zero value/],
      [({ maps }) => ({ maps: maps.map((map) => ({ ...map, set: map.set.toReversed() })) }), /set entry 1 is unsorted/],
      [() => ({ nonceDelta: 0n }), /but not its nonce/],
    ];
    for (const [edit, cause] of cases)
      expect(failuresOf(encode(edited('crates/0.14/delta-mixed.delta', edit)))).to.match(cause);
    const twice = edited('crates/0.13/note-one-asset.note', ({ details }) => ({
      details: { ...details, assets: [...details.assets, ...details.assets] },
    }));
    expect(failuresOf(encode(twice))).to.contain('asset 1 is a duplicate');
    const slots = edited('crates/0.13/used.account', ({ storage }) => ({ storage: storage.toReversed() }));
    expect(failuresOf(encode(slots))).to.contain('slot 1 is unsorted');
    expect(verify(encode(slots)).commitment).to.equal(jsonOf('crates/0.13/expected.json').accounts.used.commitment);
  });

  it('reports procedures that the crates refuse to read', () => {
    const withProcedures = (protocol, change) =>
      encode(
        edited(`crates/${protocol}/used.account`, ({ code }) => ({
          code: { ...code, procedures: change(code.procedures) },
        })),
      );
    for (const storage of [
      { offset: 1, size: 0 },
      { offset: 255, size: 1 },
    ]) {
      expect(failuresOf(withProcedures('0.11', ([first]) => [{ ...first, storage }]))).to.equal(
        'procedures: procedure 0 has an invalid range of slots',
      );
    }
    expect(failuresOf(withProcedures('0.13', ([first]) => [first]))).to.contain('at least 2 procedures');
  });
});

describe('miden: apply', () => {
  const account = objectOf('crates/0.14/used.mac');
  const delta = (edit) => edited('crates/0.14/delta-mixed.delta', edit);

  it('refuses a delta that does not fit the account', async () => {
    const cases = [
      [delta(({ id }) => ({ id: { ...id, suffix: 0n } })), /another account/],
      [objectOf('crates/0.13/delta-mixed.delta'), /cannot move to another protocol/],
      [objectOf('crates/0.14/delta-full-state.delta'), /whole new account/],
      [delta(() => ({ cleared: ['no::such'] })), /no slot no::such/],
      [delta(() => ({ cleared: ['vectors::slot1'], maps: [] })), /for a value, but it is a map/],
      [delta(({ fungible }) => ({ fungible: [{ ...fungible[0], amount: -6n }] })), /out of range.*found -1/],
      [delta(({ fungible }) => ({ fungible: [{ ...fungible[0], amount: 2n ** 63n - 2n ** 31n }] })), /out of range/],
      [delta(({ added }) => ({ added: [], removed: added })), /does not hold/],
      [delta(({ removed }) => ({ added: removed, removed: [] })), /already holds/],
      [delta(() => ({ nonceDelta: MODULUS - 1n })), /wrap around/],
    ];
    for (const [bad, cause] of cases)
      expect((await failsWith('DELTA_MISMATCH', () => applyDelta(account, bad))).message).to.match(cause);
    await failsWith('VERIFICATION_FAILED', () =>
      applyDelta(
        account,
        delta(() => ({ nonceDelta: 0n })),
      ),
    );
    await failsWith('USAGE', () =>
      applyDelta(
        delta(() => ({})),
        account,
      ),
    );
  });

  it('leaves its arguments as they were, and lets a delta settle the protocol of an account file', () => {
    applyDelta(
      account,
      delta(() => ({})),
    );
    expect(encode(account)).to.deep.equal(bytesOf('crates/0.14/used.mac'));
    const after = applyDelta(objectOf('sdk/0.12/maps-assets.mac'), objectOf('sdk/0.12/delta-mixed.delta'));
    expect(after).to.deep.include({ protocol: '0.12', protocols: ['0.12'] });
  });
});

describe('miden: diff', () => {
  const changes = (a, b) => diff(objectOf(a), objectOf(b)).differences.map(({ change, path }) => `${change} ${path}`);

  it('names the balances, slots and keys that a delta changed', () => {
    const { differences } = diff(objectOf('crates/0.14/used.account'), objectOf('crates/0.14/after-delta.mac'));
    expect(differences).to.deep.include.members([
      { path: 'nonce', change: 'changed', a: '1', b: '3' },
      { path: 'vault[0x919191919191912011919191919191]', change: 'changed', a: '1000', b: '1250' },
      { path: 'vault[0x919191919191912011919191919191+callbacks]', change: 'changed', a: '17', b: '10' },
      { path: 'vault[0x222222222222222022222222222222]', change: 'removed', a: '5' },
    ]);
    const inMap = differences
      .filter(({ path }) => path.startsWith('storage[vectors::slot1]['))
      .map(({ change }) => change);
    expect(inMap).to.have.members(['removed', 'removed', 'changed', 'added', 'added']);
    expect(differences.filter(({ path }) => path.startsWith('code'))).to.deep.equal([]);
  });

  it('sees through the wrapper, and sees what no commitment covers', async () => {
    expect(changes('sdk/0.12/maps.account', 'sdk/0.12/maps.mac')).to.deep.equal([]);
    expect(changes('sdk/0.13/wallet.account', 'sdk/0.13/wallet.mac')).to.deep.equal(['added secretKeys[0]']);
    expect(changes('sdk/0.13/bad/code-op-changed.account', 'sdk/0.13/bad/map-unsorted.account')).to.include(
      'changed code.forest',
    );
    expect(changes('sdk/0.12/note-p2id.note', 'sdk/0.13/note-p2id.note')).to.include.members([
      'changed protocol',
      'changed id',
    ]);
    expect(changes('sdk/0.13/delta-empty.delta', 'sdk/0.13/delta-nonce-only.delta')).to.deep.equal([
      'changed nonceDelta',
      'changed commitment',
    ]);
    const unsorted = diff(
      objectOf('sdk/0.13/bad/vault-unsorted.account'),
      objectOf('sdk/0.13/bad/map-unsorted.account'),
    );
    expect(unsorted.differences).to.deep.equal([]);
    expect(unsorted.warnings.join()).to.match(/first file: the check "vault".*second file: the check "storage"/);
    await failsWith('USAGE', () => changes('sdk/0.13/wallet.mac', 'sdk/0.13/note-p2id.note'));
  });
});

describe('miden: prove', () => {
  const account = objectOf('sdk/0.13/maps-assets.mac');
  const { accounts } = jsonOf('sdk/0.13/expected.json');
  const valuesOf = (request) =>
    prove(account, request).witnesses.flatMap(({ openings }) => openings.map(({ value }) => value));

  it("ties each witness to the account's commitment", () => {
    const keys = [
      { slot: 1, key: '2,0,0,0' },
      { slot: 'corpus::test::big_map', key: ZERO_WORD },
    ];
    const proof = prove(account, { keys, assets: [accounts.faucet.id] });
    const [small, big, vault] = proof.witnesses.map((witness) => miden.witnessRoot(miden.rpo256, witness));
    expect([proof.storageElements.slice(12, 16), proof.storageElements.slice(44)]).to.deep.equal([small, big]);
    expect(proof.headerElements.slice(4, 12)).to.deep.equal([
      ...vault,
      ...miden.rpo256.hashElements(proof.storageElements),
    ]);
    expect(wordToHex(miden.rpo256.hashElements(proof.headerElements))).to.equal(accounts['maps-assets'].commitment);
  });

  it('finds an asset by faucet id, address, vault key or value', () => {
    const { id, bech32 } = accounts.faucet;
    expect(valuesOf({ assets: [id, ...Object.values(bech32)] }).map(([amount]) => amount)).to.deep.equal([
      1000n,
      1000n,
      1000n,
    ]);
    const [{ value, vaultKey }] = miden.inspect(account).nonFungibleAssets;
    expect(valuesOf({ assets: [value, vaultKey] }).map(wordToHex)).to.deep.equal([value, value]);
    expect(prove(account, { assets: [id] })).to.not.have.property('storageElements');
  });

  it('refuses what it cannot prove', async () => {
    for (const request of [
      {},
      { keys: [{ slot: 0, key: ZERO_WORD }] },
      { assets: [accounts.wallet.id] },
      { assets: ['gold'] },
    ]) {
      await failsWith('USAGE', () => prove(account, request));
    }
    await failsWith('VERIFICATION_FAILED', () =>
      prove(objectOf('sdk/0.13/bad/map-duplicate-key.account'), { assets: [accounts.faucet.id] }),
    );
  });
});

describe('miden: secret keys', () => {
  const bytes = bytesOf('sdk/0.12/wallet-ecdsa.mac');
  const object = miden.decode(bytes);

  /** These are the ways in which a report would spell any eight bytes of a key. */
  const spellings = new Set(
    object.value.keys.flatMap((key) => {
      const secret = Buffer.from(key.reveal());
      return Array.from({ length: secret.length - 7 }, (_, at) => [
        secret.toString('hex', at, at + 8),
        `${secret.readBigUInt64LE(at)}`,
      ]).flat();
    }),
  );

  function expectNoSecret(text) {
    const pieces = (text.match(/[\da-f]{16,}/g) ?? []).flatMap((run) => [run, ...run.match(/.{16}/g)]);
    expect(pieces.filter((piece) => spellings.has(piece))).to.deep.equal([]);
  }

  it('are not shown by logging the object', () => {
    expect(show(object.value.keys, { depth: null, showHidden: true })).to.not.match(/\d, \d|Uint8Array/);
    expect(JSON.stringify(object.value.keys)).to.equal(
      JSON.stringify(object.value.keys.map(({ scheme }) => ({ scheme }))),
    );
  });

  it('are in no report and no error, whichever byte before them is damaged', () => {
    // Without a seed, one flipped flag makes a seed of the first key.
    const { account, keys } = object.value;
    const shifted = new miden.SecretKey(
      'secp256k1',
      withByte(keys.find(({ scheme }) => scheme === 'secp256k1').reveal(), 30, 1),
    );
    const used = encode({
      ...object,
      value: { account: { ...account, nonce: 1n, seed: null }, keys: [shifted, ...keys] },
    });
    const flag = bytesOf('sdk/0.12/wallet-ecdsa.account').length + 4 - 33;
    expect(verify(withByte(used, flag, 1)))
      .to.include({ ok: false })
      .and.to.not.have.property('seed');
    for (let at = 4; at <= flag + 2; at++) {
      for (const value of [1, used[at] + 2, 0x7f]) {
        let outcome;
        try {
          outcome = verify(withByte(used, at, value));
        } catch (error) {
          expect(error).to.be.instanceOf(miden.SnapcodecError).and.to.not.have.property('found');
          outcome = error;
        }
        expectNoSecret(JSON.stringify(outcome));
      }
    }
  });

  it('are compared by diff without being shown', () => {
    const swapped = { ...object, value: { ...object.value, keys: object.value.keys.toReversed() } };
    expect(diff(object, swapped).differences).to.deep.equal(
      [0, 1].map((index) => ({ path: `secretKeys[${index}]`, change: 'changed' })),
    );
  });
});

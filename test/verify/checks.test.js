// A check that cannot fail proves nothing. Each is made to fail by the one change that it is there to notice.
import { expect } from 'chai';
import { RENT_SYSVAR, SLOT_HISTORY_SYSVAR } from '../../dist/bank/addresses.js';
import { toBase58, verify } from '../../dist/index.js';
import { plain } from '../support/arbitraries.js';
import { fixture } from '../support/fixtures.js';
import { cli } from '../support/run.js';
import { expectIntact, failedChecks, key, recordsOf, Unpacked } from '../support/snapshots.js';

const LATTICE = '4.4-rewards';
const MERKLE = '1.18-errors';

const manifest = (change) => (archive) => archive.editManifest(change);
const bank = (fields) => manifest((value) => Object.assign(value.bank, fields));
const stakes = (change) =>
  manifest((value) => change(Object.assign(value.bank, { stakes: plain(value.bank.stakes) }).stakes));
const statusCache = (change) => (archive) => archive.editStatusCache(change);
const flipData = (pubkey, at) => (archive) => {
  archive.newestRecord(pubkey).data[at] ^= 1;
};

const CHANGES = [
  ['lattice-hash', LATTICE, flipData(RENT_SYSVAR, 16), /manifest has/],
  ['stored-hashes', MERKLE, flipData(RENT_SYSVAR, 16), /SysvarRent1+ \(accounts\/\d+\.\d+, byte \d+\)/],
  ['accounts-hash', MERKLE, flipData(RENT_SYSVAR, 16), /manifest has/],
  ['accounts-hash', '1.2-plain', flipData(RENT_SYSVAR, 16), /manifest has/],
  ['bank-hash', MERKLE, flipData(SLOT_HISTORY_SYSVAR, 5000), /manifest has/],
  [
    'delta-hash',
    MERKLE,
    manifest(({ accountsDb }) => Object.assign(accountsDb, { accountsDeltaHash: key(1) })),
    /manifest has/,
  ],
  [
    'epoch-accounts-hash',
    '1.18-eah',
    manifest(({ tail }) => Object.assign(tail, { epochAccountsHash: key(1) })),
    /manifest has/,
  ],
  ['bank-hash', LATTICE, bank({ signatureCount: 99n }), /manifest has/],
  ['bank-hash', '4.4-hard-fork', bank({ hardForks: [] }), /manifest has/],
  ['capitalization', LATTICE, manifest((value) => value.bank.capitalization++), /: 1 fewer/],
  ['capitalization', '1.4-mainnet-sha256', manifest((value) => value.bank.capitalization--), /more/],
  ['bank-fields', LATTICE, bank({ maxTickHeight: 1n }), /maxTickHeight/],
  ['bank-fields', MERKLE, bank({ epoch: 7n }), /bank.epoch is 7/],
  ['bank-fields', MERKLE, manifest(({ accountsDb }) => accountsDb.slot++), /accountsDb.slot/],
  ['status-cache', LATTICE, statusCache((deltas) => [...deltas, deltas[0]]), /twice/],
  [
    'status-cache',
    LATTICE,
    statusCache((deltas) => deltas.map((delta) => ({ ...delta, isRoot: false }))),
    /not a root/,
  ],
  ['status-cache', MERKLE, statusCache((deltas) => [...deltas, { ...deltas[0], slot: 999n }]), /later/],
  ['slot-history', LATTICE, statusCache((deltas) => deltas.slice(1)), /lacks it/],
  ['slot-history', MERKLE, statusCache((deltas) => deltas.filter(({ slot }) => slot !== 1n)), /slot 1 had a block/],
  ['epoch-stakes', MERKLE, bank({ epochStakes: [] }), /no stakes for epoch 0/],
  [
    'stakes-cache',
    LATTICE,
    stakes(({ stakeDelegations }) => stakeDelegations[0].value.stake++),
    /differs from the account/,
  ],
  [
    'stakes-cache',
    LATTICE,
    stakes(({ voteAccounts }) => voteAccounts[0].value.account.lamports++),
    /differs from the account/,
  ],
  [
    'stakes-cache',
    LATTICE,
    stakes(({ stakeDelegations }) => Object.assign(stakeDelegations[0], { key: key(1) })),
    /no such account/,
  ],
  ['stakes-cache', LATTICE, stakes((cache) => Object.assign(cache, { voteAccounts: [] })), /lacks the vote account/],
  [
    'vote-accounts',
    LATTICE,
    stakes(({ voteAccounts }) => voteAccounts[0].value.account.data.fill(9, 0, 1)),
    /does not parse/,
  ],
  [
    'vote-accounts',
    MERKLE,
    stakes(({ voteAccounts }) => {
      voteAccounts[0].value.account.data.fill(9, 0, 1);
      voteAccounts[1].value.account.owner = key(1);
    }),
    /another owner/,
  ],
  ['rent-sysvar', LATTICE, (archive) => archive.newestRecord(RENT_SYSVAR).pubkey.fill(1), /missing/],
  ['leader', LATTICE, bank({ leaderId: key(1) }), /but the schedule/],
  ['storages', LATTICE, (archive) => Object.assign(archive.files, { 'accounts/1.999': '' }), /empty/],
];

describe('the checks of verify', () => {
  for (const [name, folder, change, detail] of CHANGES) {
    it(`${name} fails on a changed ${folder}, with ${detail}`, async () => {
      const archive = await Unpacked.fixture(folder);
      change(archive);
      expect((await failedChecks(archive.save()))[name]).to.match(detail);
    });
  }

  it('compares the file name with the content', async () => {
    const archive = await Unpacked.fixture(LATTICE);
    expect(await failedChecks(archive.save(`snapshot-130-${toBase58(key(1))}.tar`))).to.have.keys('name');
    expect(await failedChecks(archive.save(archive.name.replace('130', '131')))).to.have.keys('name');
  });

  it('checks the full archive of a pair on its own, and what the incremental says of it', async () => {
    const { paths } = fixture('1.18-incremental', 1);
    const base = await Unpacked.of(paths[0]);
    flipData(SLOT_HISTORY_SYSVAR, 5000)(base);
    expect(await failedChecks([base.save(), paths[1]])).to.include.keys(
      'base-accounts-hash',
      'base-bank-hash',
      'base-name',
    );
    const incremental = (await Unpacked.of(paths[1])).editManifest(
      ({ tail }) => tail.incrementalPersistence.fullCapitalization++,
    );
    expect(await failedChecks([paths[0], incremental.save()])).to.have.keys('incremental-hash');
  });

  it('compares a snapshot with trusted hashes and a genesis file', async () => {
    const { paths } = fixture(LATTICE);
    const other = toBase58(key(1));
    const options = { expectHash: other, expectBankHash: other, genesis: fixture(MERKLE).genesis };
    expect(await failedChecks(paths, options)).to.have.keys('expected-hash', 'expected-bank-hash', 'genesis');
  });

  it('compares trusted hashes with the accounts, and not with the stated hashes', async () => {
    const { expected } = fixture(LATTICE);
    const archive = await Unpacked.fixture(LATTICE);
    flipData(RENT_SYSVAR, 16)(archive);
    const failed = await failedChecks(archive.save(), {
      expectHash: expected.snapshotHash,
      expectBankHash: expected.bankHash,
    });
    expect(failed).to.include.keys('expected-hash', 'expected-bank-hash');
  });

  it('skips, and does not pass, a bank hash that it cannot recompute', async () => {
    const statusOf = async (index) =>
      (await verify(fixture('1.18-eah-stop', index).paths)).checks.find(({ name }) => name === 'bank-hash').status;
    expect([await statusOf(1), await statusOf(2)]).to.deep.equal(['pass', 'skipped']);
  });

  it('finds the hash form of an old archive whose stored hashes are gone', async () => {
    const archive = await Unpacked.fixture('1.4-mainnet-switch');
    for (const path of archive.storages) for (const { storedHash } of archive.records(path)) storedHash.fill(0);
    await expectIntact(archive.save(), fixture('1.4-mainnet-switch').expected);
  });

  it('refuses an account that is passed off as one hashed without its owner', async () => {
    const archive = (await Unpacked.fixture('1.9-pair')).editManifest(({ accountsDb }) =>
      Object.assign(accountsDb, { storages: [] }),
    );
    const forge = (record) => {
      const isWallet = record.lamports > 0n && record.data.length === 0 && !record.owner.some(Boolean);
      return isWallet ? { ...record, owner: key(6), data: new Uint8Array(32) } : record;
    };
    const original = await Unpacked.fixture('1.9-pair');
    for (const path of original.storages) archive.files[path] = recordsOf(original.records(path).map(forge));
    expect(await failedChecks(archive.save())).to.have.keys('stored-hashes');
  });

  it('says when no hash covers the owners', async () => {
    const uncovered = async (folder) => (await verify(fixture(folder).paths)).uncovered.join();
    expect(await uncovered('1.2-plain')).to.include('owners');
    expect(await uncovered(MERKLE)).not.to.include('owners');
  });

  it('gives the same report without the SIMD kernel', async () => {
    for (const folder of [LATTICE, MERKLE]) {
      const args = ['verify', '--json', ...fixture(folder).paths];
      const plainPath = await cli(args, { env: { ...process.env, SNAPCODEC_NO_SIMD: '1' } });
      expect(plainPath.json()).to.deep.equal(await verify(fixture(folder).paths));
    }
  });
});

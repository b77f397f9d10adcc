import { expect } from 'chai';
import { exportStakes, readManifest, restore, stakes, toBase58 } from '../../dist/index.js';
import { stakeRow, stakesDocument } from '../../dist/operations/stakes/schema.js';
import { accountAt, addressOf, PROGRAMS, padded, stakeData, U64_MAX, u32, zeros } from '../decoders/samples.js';
import { fixture } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { writeWorld } from './model.js';
import { asText, listed, TABLE_READERS, written } from './tables.js';

describe('the stakes of ledgers that validators wrote', () => {
  const cases = [
    ['1.1-epochs', 0, 'original'],
    ['1.4-mainnet-switch', 0, 'original'],
    ['1.4-stale-caches', 0, 'stored-rate'],
    ['1.18-rewards-partitioned', 0, 'doubles'],
    ['4.4-rewards', 1, 'integers'],
  ];
  for (const [folder, index, math] of cases) {
    it(`add up to the bank's total for each vote account in ${folder}`, async () => {
      const { paths, expected } = fixture(folder, index);
      const { rows, report } = await listed(stakes, paths, { by: 'voter' });
      const { bank } = await readManifest(paths);
      const stated = Array.from(bank.stakes.voteAccounts, ({ key, value }) => [toBase58(key), value.stake]);
      const counted = rows.map(({ voter, effective }) => [voter, effective]);
      expect(counted.filter(([, stake]) => stake > 0n)).to.have.deep.members(stated.filter(([, stake]) => stake > 0n))
        .and.not.be.empty;
      expect(report).to.deep.include({ math, epoch: expected.epoch, warnings: [] });
      expect(report.checks[0].status).to.equal('pass');
    });
  }

  it('are the same from a store', async () => {
    const { paths } = fixture('4.4-rewards', 1);
    const out = tempDir();
    await restore(paths, { out });
    expect(await listed(stakes, out)).to.deep.equal(await listed(stakes, paths));
  });

  it('come from a command that says what it checked', async () => {
    const { paths } = fixture('4.4-rewards', 1);
    const { code, stdout, stderr } = await cli(['stakes', ...paths, '--by', 'voter']);
    const [first] = TABLE_READERS.ndjson(stdout).map((row) => stakeRow.strict().parse(row));
    expect([code, stderr.split(':')[0]]).to.deep.equal([0, 'checked']);
    const document = stakesDocument
      .strict()
      .parse((await cli(['stakes', ...paths, '--voter', first.voter, '--json'])).json());
    expect(document.stakes).to.have.length(first.accounts);
    expect(`${document.stakes.reduce((sum, { effective }) => sum + BigInt(effective), 0n)}`).to.equal(first.effective);
  });
});

describe('stakes', () => {
  const [ALICE, BOB, CUSTODIAN, FIRST, SECOND] = [1, 2, 3, 4, 5].map(addressOf);
  let input;

  before(() => {
    const data = [
      stakeData({ staker: ALICE, voter: FIRST, stake: 100n }),
      stakeData({ staker: ALICE, withdrawer: BOB, voter: FIRST, stake: 20n, activation: 0n }),
      stakeData({ staker: BOB, voter: SECOND, stake: 3n, deactivation: 0n, custodian: CUSTODIAN, lockup: [-5, 7] }),
      // The bytes after an initialized state are left over, and name no voter.
      stakeData({ staker: BOB, voter: FIRST, stake: 999n }).fill(1, 0, 1),
      zeros(200),
      padded(u32(3), 200),
      u32(2),
    ];
    const records = data.map((each, number) => accountAt(addressOf(10 + number), PROGRAMS.stake, each, 1000n));
    input = writeWorld([{ slot: 1, records: [...records, accountAt(addressOf(30), PROGRAMS.system, data[0])] }]);
  });

  it('have a row for each account with authorities', async () => {
    const { rows, report } = await listed(stakes, input);
    expect(rows.map(({ pubkey }) => pubkey)).to.have.members([10, 11, 12, 13].map(addressOf));
    const row = (number) => rows.find(({ pubkey }) => pubkey === addressOf(number));
    expect(row(12)).to.deep.equal({
      pubkey: addressOf(12),
      staker: BOB,
      withdrawer: BOB,
      voter: SECOND,
      custodian: CUSTODIAN,
      lockupTimestamp: -5n,
      lockupEpoch: 7n,
      activationEpoch: U64_MAX,
      deactivationEpoch: 0n,
      lamports: 1000n,
      delegated: 3n,
      effective: 3n,
      activating: 0n,
      deactivating: 3n,
    });
    expect(row(13)).to.include({ voter: null, activationEpoch: null, delegated: 0n, effective: 0n });
    expect(report.totals).to.deep.equal({ delegated: '123', effective: '103', activating: '20', deactivating: '3' });
  });

  it('are grouped and filtered by each key', async () => {
    const groups = async (options) =>
      (await listed(stakes, input, options)).rows.map((row) => [
        row[options.by],
        row.accounts,
        row.delegated,
        row.effective,
      ]);
    expect(await groups({ by: 'voter' })).to.have.deep.members([
      [FIRST, 2, 120n, 100n],
      [SECOND, 1, 3n, 3n],
    ]);
    expect(await groups({ by: 'staker' })).to.have.deep.members([
      [ALICE, 2, 120n, 100n],
      [BOB, 2, 3n, 3n],
    ]);
    expect(await groups({ by: 'withdrawer', voters: [FIRST] })).to.have.deep.members([
      [ALICE, 1, 100n, 100n],
      [BOB, 1, 20n, 0n],
    ]);
    expect(await groups({ by: 'voter', stakers: [ALICE], withdrawers: [BOB] })).to.deep.equal([[FIRST, 1, 20n, 0n]]);
    expect(await groups({ by: 'custodian', custodians: [CUSTODIAN] })).to.deep.equal([[CUSTODIAN, 1, 3n, 3n]]);
  });

  it("fail the check, whatever the filter, if they are not the bank's", async () => {
    const { report } = await listed(stakes, input, { stakers: [CUSTODIAN] });
    expect(report.checks[0].status).to.equal('fail');
    expect(report.warnings).to.include(report.checks[0].detail);
    await failsWith('VERIFICATION_FAILED', listed(stakes, input, { strict: true }));
  });

  for (const [format, read] of Object.entries(TABLE_READERS)) {
    it(`are written as ${format}`, async () => {
      for (const options of [{}, { by: 'staker' }, { voters: [] }]) {
        const { rows } = await listed(stakes, input, options);
        expect(asText(await read((await written(exportStakes, input, { ...options, format })).bytes))).to.deep.equal(
          asText(rows),
        );
      }
    });
  }
});

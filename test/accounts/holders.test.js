import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ed25519 } from '@noble/curves/ed25519.js';
import { base58 } from '@scure/base';
import { getProgramDerivedAddress } from '@solana/kit';
import { expect } from 'chai';
import { buildSnapshot, exportHolders, holders, restore } from '../../dist/index.js';
import { holderRow, holdersDocument } from '../../dist/operations/holders/schema.js';
import * as samples from '../decoders/samples.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { tombstone, writeWorld } from './model.js';
import { asText, listed, TABLE_READERS, written } from './tables.js';

const { accountAt, addressOf, extension, mintData, PROGRAMS, tokenData, U64_MAX, zeros } = samples;
const [PLAIN, FEE, CLOSED] = [1, 2, 3].map(addressOf);
const NATIVE = 'So11111111111111111111111111111111111111112';
const [ALICE, BOB] = [1, 2].map((seed) => base58.encode(ed25519.getPublicKey(new Uint8Array(32).fill(seed))));

const mint = (address, program, fields) => accountAt(address, PROGRAMS[program], mintData(fields));
const token = (number, program, fields) => accountAt(addressOf(100 + number), PROGRAMS[program], tokenData(fields));
const world = (...records) => writeWorld([{ slot: 1, records }]);
const byOwner = (rows) => Object.fromEntries(rows.map(({ owner, amount }) => [owner, amount]));

describe('holders', () => {
  let vault;
  let pair;

  before(async () => {
    [vault] = await getProgramDerivedAddress({ programAddress: PROGRAMS.token, seeds: ['vault'] });
    const fees = (amount) => [extension(7), samples.withheldInAccount(amount)];
    const accounts = [
      mint(PLAIN, 'token', { supply: 2n ** 60n + 1505n, decimals: 3 }),
      token(1, 'token', { mint: PLAIN, owner: ALICE, amount: 1000n, delegate: BOB }),
      token(2, 'token', { mint: PLAIN, owner: ALICE, amount: 500n, state: 2 }),
      token(3, 'token', { mint: PLAIN, owner: BOB, amount: 0n }),
      token(4, 'token', { mint: PLAIN, owner: BOB, amount: 5n }),
      token(5, 'token', { mint: PLAIN, owner: BOB, amount: 77n }),
      token(6, 'token', { mint: PLAIN, owner: BOB, amount: 2n ** 60n }),
      // None of these five is an account of the mint.
      token(14, 'token', { mint: PLAIN, owner: BOB, amount: 9n, state: 3 }),
      accountAt(addressOf(115), PROGRAMS.token, tokenData({ mint: PLAIN, owner: BOB, amount: 9n }).fill(2, 129, 130)),
      token(7, 'token', { mint: PLAIN, owner: BOB, amount: 9n, state: 0 }),
      token(8, 'token2022', { mint: PLAIN, owner: BOB, amount: 9n }),
      token(9, 'system', { mint: PLAIN, owner: BOB, amount: 9n }),
      mint(FEE, 'token2022', { supply: 100n, extensions: samples.withheldInMint(3) }),
      token(10, 'token2022', { mint: FEE, owner: ALICE, amount: 90n, extensions: fees(2) }),
      token(11, 'token2022', { mint: FEE, owner: BOB, amount: 0n, extensions: fees(4) }),
      token(12, 'token2022', { mint: FEE, owner: ALICE, amount: 1n }),
      token(13, 'token2022', { mint: CLOSED, owner: BOB, amount: 8n }),
    ];
    const moved = token(6, 'token', { mint: PLAIN, owner: vault, amount: 2n ** 60n });
    const incremental = { accounts: [moved], remove: [addressOf(105)] };
    pair = (await buildSnapshot({ out: tempDir(), accounts, incremental })).files;
  });

  it('sums the latest state by owner, in the order of the mints, and marks program addresses', async () => {
    const { rows, report } = await listed(holders, pair, { mints: [FEE, base58.decode(PLAIN), FEE], verify: true });
    expect(rows[0]).to.deep.equal({
      mint: FEE,
      owner: ALICE,
      amount: 91n,
      uiAmountString: '91',
      offCurve: false,
      accounts: 2,
    });
    expect(rows.slice(1)).to.have.deep.members([
      { mint: PLAIN, owner: ALICE, amount: 1500n, uiAmountString: '1.5', offCurve: false, accounts: 2 },
      { mint: PLAIN, owner: BOB, amount: 5n, uiAmountString: '0.005', offCurve: false, accounts: 1 },
      {
        mint: PLAIN,
        owner: vault,
        amount: 2n ** 60n,
        uiAmountString: '1152921504606846.976',
        offCurve: true,
        accounts: 1,
      },
    ]);
    expect(report).to.deep.include({ count: 4, verified: true, warnings: [] });
    expect(report.checks.map(({ status }) => status)).to.deep.equal(['pass', 'pass']);
    const totals = { program: 'spl-token-2022', decimals: 0, supply: '100', amount: '91', withheld: '9', accounts: 3 };
    expect(report.mints[0]).to.deep.equal({ mint: FEE, ...totals });
  });

  it('applies the minimum to each row, and still checks the whole supply', async () => {
    const { rows, report } = await listed(holders, pair, { mints: [PLAIN], minAmount: 1500n });
    expect(byOwner(rows)).to.deep.equal({ [ALICE]: 1500n, [vault]: 2n ** 60n });
    expect(report.checks[0].status).to.equal('pass');
    const single = (await listed(holders, pair, { mints: [PLAIN], by: 'account', minAmount: 0 })).rows;
    expect(single.map(({ account }) => account)).to.have.members(
      [1, 2, 3, 4, 6].map((number) => addressOf(100 + number)),
    );
    expect(single.filter(({ frozen }) => frozen).map(({ amount }) => amount)).to.deep.equal([500n]);
  });

  it('gives the same from a store, with or without token indexes', async () => {
    const options = { mints: [PLAIN, FEE, CLOSED] };
    const expected = await listed(holders, pair, options);
    for (const tokenIndexes of [false, true]) {
      const out = tempDir();
      await restore(pair, { out, tokenIndexes });
      expect(await listed(holders, out, options)).to.deep.equal(expected);
    }
  });

  for (const [format, read] of Object.entries(TABLE_READERS)) {
    it(`writes the same rows as ${format}`, async () => {
      for (const by of ['owner', 'account']) {
        const options = { mints: [PLAIN, CLOSED, FEE], by };
        const { rows } = await listed(holders, pair, options);
        expect(asText(await read((await written(exportHolders, pair, { ...options, format })).bytes))).to.deep.equal(
          asText(rows),
        );
      }
    });
  }

  it('warns if the balances are not the supply, and with strict writes nothing', async () => {
    const input = world(
      mint(PLAIN, 'token', { supply: 10n }),
      token(1, 'token', { mint: PLAIN, owner: BOB, amount: 9n }),
    );
    const { rows, report } = await listed(holders, input, { mints: [PLAIN] });
    expect([rows.length, report.checks[0].status]).to.deep.equal([1, 'fail']);
    expect(report.warnings.join()).to.include('add up to 9, but its supply is 10');
    const out = join(tempDir(), 'holders.csv');
    await failsWith('VERIFICATION_FAILED', exportHolders(input, { mints: [PLAIN], strict: true, out }));
    expect(existsSync(out)).to.equal(false);
  });

  it('skips the check where the supply cannot be counted, unless there are too many tokens', async () => {
    const confidential = (address, supply) =>
      mint(address, 'token2022', { supply, extensions: extension(4, zeros(65)) });
    const input = world(
      confidential(PLAIN, 10n),
      confidential(FEE, 8n),
      ...[PLAIN, FEE, CLOSED].map((address, number) =>
        token(number, 'token2022', { mint: address, owner: BOB, amount: 9n }),
      ),
      token(5, 'token', { mint: NATIVE, owner: BOB, amount: 9n }),
    );
    const { rows, report } = await listed(holders, input, { mints: [PLAIN, FEE, CLOSED, NATIVE] });
    expect(report.checks.map(({ status }) => status)).to.deep.equal(['skipped', 'fail', 'skipped', 'skipped']);
    expect(rows.map(({ uiAmountString }) => uiAmountString)).to.deep.equal(['9', '9', null, '0.000000009']);
    expect(report.warnings.join()).to.include(`${CLOSED} does not exist`);
  });

  it("shows a scaled amount as of the snapshot's clock", async () => {
    const input = world(
      token(1, 'token2022', { mint: FEE, owner: BOB, amount: 10n }),
      mint(FEE, 'token2022', { supply: 10n, extensions: samples.scaled(2, 50, 3) }),
      accountAt(samples.CLOCK, PROGRAMS.sysvar, samples.clockData(50)),
    );
    expect((await listed(holders, input, { mints: [FEE] })).rows[0]).to.include({ amount: 10n, uiAmountString: '30' });
  });

  it('keeps every digit of a sum beyond 64 bits, or says that the format cannot', async () => {
    const input = world(
      ...[1, 2].map((number) => token(number, 'token', { mint: PLAIN, owner: BOB, amount: U64_MAX })),
    );
    expect(`${(await written(exportHolders, input, { mints: [PLAIN] })).bytes}`).to.include(`"${2n * U64_MAX}"`);
    for (const format of ['parquet', 'msgpack']) {
      await failsWith('CANNOT_CONVERT', written(exportHolders, input, { mints: [PLAIN], format }));
    }
  });

  it('sums owners whose accounts are spread over many batches and sorted chunks', async () => {
    const owners = Array.from({ length: 2500 }, (_, number) => addressOf(50_000 + number));
    const template = token(0, 'token', { mint: PLAIN, owner: BOB, amount: 3n });
    const records = Array.from({ length: 10_000 }, (_, number) => {
      const [pubkey, data] = [Buffer.from(template.pubkey), Buffer.from(template.data)];
      pubkey.writeUInt32BE(number, 8);
      data.set(base58.decode(owners[number % owners.length]), 32);
      return { ...template, pubkey, data };
    });
    const input = writeWorld([
      { slot: 1, records },
      { slot: 20, records: [tombstone(records[0].pubkey)] },
    ]);
    const { rows } = await listed(holders, input, { mints: [PLAIN] });
    expect(rows).to.have.length(owners.length);
    expect(byOwner(rows)).to.deep.equal(
      Object.fromEntries(owners.map((owner, number) => [owner, number === 0 ? 9n : 12n])),
    );
  });

  it('refuses an address that is no mint, no mint at all, and a format for whole accounts', async () => {
    for (const options of [{ mints: [ALICE] }, { mints: [] }, { mints: [PLAIN], format: 'surfpool' }]) {
      await failsWith('USAGE', written(exportHolders, pair, options));
    }
  });

  it('is a command that says what it checked', async () => {
    const plain = await cli(['holders', ...pair, '--mint', ` ${FEE}\r`]);
    expect(holderRow.strict().parse(plain.json())).to.include({ mint: FEE, owner: ALICE, amount: '91' });
    expect([plain.code, plain.stderr]).to.deep.equal([
      0,
      `checked: the balances and withheld fees of ${FEE} add up to its supply, 100\n`,
    ]);
    const flags = ['--mint', FEE, '--mint', PLAIN, '--by', 'account', '--min-amount', '1,000'];
    const document = holdersDocument.strict().parse((await cli(['holders', ...pair, ...flags, '--json'])).json());
    expect(document.holders).to.have.length(2);
    const out = join(tempDir(), 'holders.csv');
    expect((await cli(['holders', ...pair, ...flags, '--out', out])).stdout).to.equal(
      `wrote 2 token accounts to ${out}\n`,
    );
    expect(readFileSync(out, 'utf8')).to.match(/^mint,owner,amount,uiAmountString,offCurve,account,frozen\n/);
  });
});

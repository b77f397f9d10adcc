import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { decode } from '../../dist/binary/wire.js';
import { genesis } from '../../dist/codecs/wire/genesis.js';
import { exportAccounts, stakes, toBase58 } from '../../dist/index.js';
import {
  accountAt,
  addressOf,
  lookupTableData,
  PROGRAMS,
  programData,
  U64_MAX,
  voteData,
} from '../decoders/samples.js';
import { fixture } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { largeWorld, writeWorld } from './model.js';
import { exported, parseLines, rowsOf } from './rows.js';
import { listed } from './tables.js';

const [PROGRAM, TABLE, VOTE] = [1, 2, 3].map(addressOf);

describe('an export', () => {
  let input;

  before(() => {
    const records = [
      { ...accountAt(PROGRAM, PROGRAMS.loader, programData(400_000_000, VOTE)), rentEpoch: U64_MAX },
      accountAt(TABLE, PROGRAMS.lookupTable, lookupTableData(400_000_000)),
      accountAt(VOTE, PROGRAMS.vote, voteData(3)),
    ];
    input = writeWorld([{ slot: 1, records }]);
  });

  it('takes its format from the name of its file, unless one is given', async () => {
    const cases = [
      ['a.csv'],
      ['a.PARQUET'],
      ['a.msgpack'],
      ['a.jsonl'],
      ['a.txt'],
      ['b.csv', 'ndjson'],
      ['b.gz', 'csv'],
    ];
    const formats = ['csv', 'parquet', 'msgpack', 'ndjson', 'ndjson', 'ndjson', 'csv'];
    for (const [index, [name, format]] of cases.entries()) {
      const out = join(tempDir(), name);
      await exportAccounts(input, { out, format });
      expect(readFileSync(out), name).to.deep.equal((await exported(input, { format: formats[index] })).bytes);
    }
  });

  it('refuses a name that promises a format which it does not write', async () => {
    for (const name of ['a.csv.gz', 'a.xlsx'])
      await failsWith('USAGE', exportAccounts(input, { out: join(tempDir(), name) }));
  });

  it('understands other names of a format, and sizes with a unit', async () => {
    expect(parseLines((await cli(['accounts', ...input, '--format', 'JSONL'])).stdout)).to.have.length(3);
    const out = join(tempDir(), 'a.parquet');
    expect((await cli(['accounts', ...input, '--part-size', '1G', '--out', out])).code).to.equal(0);
    expect(existsSync(join(out, 'part-00000.parquet'))).to.equal(true);
  });

  it('for the test validator resets the slots of programs and lookup tables, and says so', async () => {
    const out = tempDir();
    const report = await exportAccounts(input, { format: 'test-validator', out });
    const dataOf = (pubkey) =>
      Buffer.from(JSON.parse(readFileSync(join(out, `${pubkey}.json`))).account.data[0], 'base64');
    expect(dataOf(PROGRAM)).to.deep.equal(programData(0, VOTE));
    expect(dataOf(TABLE)).to.deep.equal(lookupTableData(0).fill(0, 20, 21));
    expect(report.resetSlots).to.equal(2);
    expect(report.warnings.join()).to.include('reset the slot of 2');
  });

  it("for Surfpool is one object by address, with every digit and the stake's accounts", async () => {
    const { bytes, report } = await exported(input, { format: 'surfpool' });
    expect(Object.keys(JSON.parse(bytes))).to.deep.equal([PROGRAM, TABLE, VOTE]);
    expect(`${bytes}`).to.include(
      `"${PROGRAM}":{"lamports":1000000,"owner":"${PROGRAMS.loader}","executable":false,"rentEpoch":${U64_MAX},` +
        `"data":"${programData(0, VOTE).toString('base64')}","parsedData":null}`,
    );
    expect(report).to.include({ count: 3, resetSlots: 2 }).and.not.have.property('leftOut');
    await failsWith('USAGE', exported(input, { format: 'surfpool', parsed: true }));
  });

  it('for Surfpool is JSON with no account, and with many batches', async () => {
    expect(JSON.parse((await exported(input, { format: 'surfpool', owners: [] })).bytes)).to.deep.equal({});
    const { bytes, report } = await exported(writeWorld(largeWorld(8_000)), { format: 'surfpool' });
    expect(Object.keys(JSON.parse(bytes))).to.have.length(report.count);
    expect(bytes.length).to.be.above(2 ** 21);
  });

  it('refuses to read both the snapshot and the keys from standard input', () =>
    failsWith('USAGE', exported('-', { pubkeysFrom: '-' })));
});

describe('a ledger with only a genesis file', () => {
  const file = fixture('4.4-hard-fork').genesis;
  let ledger;

  before(() => {
    ledger = tempDir();
    copyFileSync(file, join(ledger, basename(file)));
  });

  it('gives the accounts of that file at slot 0, with a warning', async () => {
    const listedAccounts = Array.from(decode(genesis, readFileSync(file)).accounts);
    const { bytes, report } = await exported(ledger);
    const rows = parseLines(bytes);
    expect(rows.map(({ pubkey, lamports, slot }) => [pubkey, lamports, slot])).to.deep.equal(
      listedAccounts.map(({ key, value }) => [toBase58(key), `${value.lamports}`, '0']),
    );
    expect(report.slot).to.equal('0');
    expect(report.warnings.join()).to.include('before any transaction');
    const votes = await rowsOf(ledger, { owners: [PROGRAMS.vote], parsed: true });
    expect(votes.map(({ parsed }) => parsed.program)).to.include('vote');
    expect(await rowsOf(ledger, { pubkeys: [rows[1].pubkey] })).to.deep.equal([rows[1]]);
  });

  it('gives its stakes unchecked, and cannot be verified', async () => {
    const { rows, report } = await listed(stakes, ledger);
    expect(rows).to.not.be.empty;
    expect(report.checks[0].status).to.equal('skipped');
    await failsWith('USAGE', exported(ledger, { verify: true }));
  });
});

import { base58 } from '@scure/base';
import { expect } from 'chai';
import { accounts, buildSnapshot, exportAccounts, restore } from '../../dist/index.js';
import { accountRow } from '../../dist/operations/accounts/schema.js';
import * as samples from '../decoders/samples.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { tombstone, writeWorld } from './model.js';
import { exported, rowsOf } from './rows.js';
import { listed, TABLE_READERS, written } from './tables.js';

const { accountAt, addressOf, mintData, PROGRAMS, tokenData } = samples;
const [SCALED, CLOSED, OTHER, WALLET, TOKEN, ORPHAN, OTHER_TOKEN] = [1, 2, 3, 4, 5, 6, 7].map(addressOf);
const NAME = 'a,"b"\n\u009b\u202e😀';

const extensions = [samples.scaled(2, 50, 3), samples.metadata(SCALED, NAME)];
const RECORDS = [
  accountAt(TOKEN, PROGRAMS.token2022, tokenData({ mint: SCALED, owner: WALLET, amount: 10n, extensions: [] })),
  accountAt(ORPHAN, PROGRAMS.token, tokenData({ mint: CLOSED, owner: WALLET })),
  accountAt(OTHER_TOKEN, PROGRAMS.token, tokenData({ mint: OTHER, owner: WALLET, amount: 10n })),
  accountAt(WALLET, PROGRAMS.system, Buffer.alloc(0)),
  accountAt(SCALED, PROGRAMS.token2022, mintData({ decimals: 1, extensions })),
  accountAt(OTHER, PROGRAMS.token, mintData({ decimals: 2 })),
];

const shownAmount = ({ parsed }) => parsed?.parsed.info.tokenAmount.uiAmountString ?? null;
const find = (rows, address) => rows.find(({ pubkey }) => pubkey === address);

describe('parsed accounts', () => {
  let input;

  before(() => {
    const closed = accountAt(CLOSED, PROGRAMS.token, mintData());
    const clock = (time) => accountAt(samples.CLOCK, PROGRAMS.sysvar, samples.clockData(time));
    input = writeWorld([
      { slot: 1, records: [...RECORDS, closed, clock(49)] },
      { slot: 20, records: [tombstone(closed.pubkey), clock(50)] },
    ]);
  });

  it('take the latest mint and clock, whether or not the filter keeps those', async () => {
    const tokens = [TOKEN, OTHER_TOKEN, ORPHAN];
    for (const filter of [
      {},
      { pubkeys: tokens },
      { memcmp: [{ offset: 32, bytes: WALLET }] },
      { allVersions: true },
    ]) {
      const rows = (await rowsOf(input, { ...filter, parsed: true })).map((row) => accountRow.strict().parse(row));
      expect(tokens.map((address) => shownAmount(find(rows, address)))).to.deep.equal(['3', '0.1', null]);
    }
  });

  it('are the same from a store and its indexes', async () => {
    const { files } = await buildSnapshot({ out: tempDir(), accounts: RECORDS });
    const out = tempDir();
    await restore(files, { out });
    for (const filter of [{}, { owners: [PROGRAMS.token] }, { pubkeys: [TOKEN] }, { mints: [SCALED] }]) {
      const options = { ...filter, parsed: true, noData: true };
      expect(await rowsOf(out, options)).to.have.deep.members(await rowsOf(files, options)).and.not.be.empty;
    }
  });

  it('are objects in the library, with bigints for 64-bit numbers', async () => {
    const { rows } = await listed(accounts, input, { pubkeys: [samples.CLOCK, WALLET], parsed: true });
    const info = { epoch: 0n, epochStartTimestamp: 0n, leaderScheduleEpoch: 1n, slot: 22n, unixTimestamp: 50n };
    expect(rows.map(({ parsed }) => parsed)).to.deep.equal([
      { parsed: { info, type: 'clock' }, program: 'sysvar', space: 40 },
      null,
    ]);
  });

  for (const [format, read] of Object.entries(TABLE_READERS)) {
    it(`keep a token's name and an empty cell as ${format}`, async () => {
      const rows = await read((await written(exportAccounts, input, { format, parsed: true, noData: true })).bytes);
      const { parsed } = find(rows, SCALED);
      const { info } = (typeof parsed === 'string' ? JSON.parse(parsed) : parsed).parsed;
      expect(info.extensions[1].state.name).to.equal(NAME);
      expect(rows.filter((row) => row.parsed === null).map(({ pubkey }) => pubkey)).to.have.members([WALLET, ORPHAN]);
    });

    it(`may be far larger than their data as ${format}`, async () => {
      const copies = Array.from({ length: 40 }, (_, number) =>
        accountAt(
          addressOf(number),
          PROGRAMS.token2022,
          mintData({
            extensions: Array(60)
              .fill(samples.metadata(SCALED, 'x'))
              .with(0, samples.metadata(SCALED, 'y'.repeat(3000))),
          }),
        ),
      );
      const large = writeWorld([{ slot: 1, records: copies }]);
      const { bytes } = await written(exportAccounts, large, { format, parsed: true, noData: true });
      const rows = await read(bytes);
      const counts = rows.map(
        ({ parsed }) => (typeof parsed === 'string' ? JSON.parse(parsed) : parsed).parsed.info.extensions.length,
      );
      expect(counts).to.deep.equal(Array(40).fill(60));
    });
  }

  it('hold no character that a terminal would act on', async () => {
    expect(`${(await exported(input, { parsed: true })).bytes}`).to.match(/^[ -~\n]+$/);
  });

  it('find each of more mints than one block of the table holds', async () => {
    const numbers = Array.from({ length: 700 }, (_, number) => number);
    const records = numbers.flatMap((number) => [
      accountAt(addressOf(5000 + number), PROGRAMS.token, tokenData({ mint: addressOf(number), owner: WALLET })),
      ...(number % 7 === 0 ? [] : [accountAt(addressOf(number), PROGRAMS.token, mintData({ decimals: number % 200 }))]),
    ]);
    const { rows } = await listed(accounts, writeWorld([{ slot: 1, records }]), { size: 165, parsed: true });
    const decimals = rows.map(({ parsed }) => parsed?.parsed.info.tokenAmount.decimals ?? null);
    expect(decimals).to.deep.equal(numbers.map((number) => (number % 7 === 0 ? null : number % 200)));
  });

  it('include the vote, stake and rent accounts that Solana 1.1 wrote', async () => {
    const rows = await rowsOf(fixture('1.1-epochs').paths, { parsed: true, noData: true });
    const ofOwner = (program) => rows.filter(({ owner }) => owner === PROGRAMS[program]);
    for (const program of ['vote', 'stake', 'sysvar']) {
      expect(ofOwner(program).map(({ parsed }) => parsed?.program)).to.deep.equal(ofOwner(program).map(() => program))
        .and.not.be.empty;
    }
    const voters = ofOwner('stake').flatMap(({ parsed }) => parsed.parsed.info?.stake?.delegation.voter ?? []);
    expect(ofOwner('vote').map(({ pubkey }) => pubkey)).to.include.members(voters);
  });
});

describe('the filter by mint', () => {
  it('keeps a mint and its accounts of either token program, with or without extensions', async () => {
    const stranger = accountAt(addressOf(9), PROGRAMS.system, RECORDS[0].data);
    const input = writeWorld([{ slot: 1, records: [...RECORDS, stranger] }]);
    const rows = await rowsOf(input, { mints: [SCALED, base58.decode(CLOSED)] });
    expect(rows.map(({ pubkey }) => pubkey)).to.have.members([SCALED, TOKEN, ORPHAN]);
  });
});

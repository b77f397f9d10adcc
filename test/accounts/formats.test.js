import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { base58 } from '@scure/base';
import { expect } from 'chai';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { unpackMultiple } from 'msgpackr';
import { accounts, exportAccounts } from '../../dist/index.js';
import { accountRow } from '../../dist/operations/accounts/schema.js';
import { RowWriter } from '../../dist/text/row-writer.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { forAll, largeWorld, liveRowsOf, rowOf, sorted, tombstone, versionsOf, worlds, writeWorld } from './model.js';
import { exported, parseLines, rowsOf, stateDigest } from './rows.js';

function spell({ lamports, rentEpoch, slot, dataLength, data, ...row }) {
  for (const value of [lamports, rentEpoch, slot]) expect(value).to.be.a('bigint');
  const numbers = {
    lamports: `${lamports}`,
    rentEpoch: `${rentEpoch}`,
    slot: `${slot}`,
    dataLength: Number(dataLength),
  };
  return { ...row, ...numbers, ...(data && { data: Buffer.from(data).toString('base64') }) };
}

const arrayBufferOf = (bytes) => new Uint8Array(bytes).buffer;

const READERS = {
  ndjson: (bytes) => parseLines(bytes).map((row) => accountRow.strict().parse(row)),
  csv(bytes) {
    const [names, ...lines] = `${bytes}`
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split(','));
    const cell = (name, text) => (['executable', 'winner', 'dataLength'].includes(name) ? JSON.parse(text) : text);
    return lines.map((cells) => Object.fromEntries(cells.map((text, at) => [names[at], cell(names[at], text)])));
  },
  msgpack: (bytes) => (bytes.length > 0 ? unpackMultiple(bytes).map(spell) : []),
  parquet: async (bytes) => (await parquetReadObjects({ file: arrayBufferOf(bytes), utf8: false })).map(spell),
};

function written(write) {
  const out = new RowWriter(new Uint8Array(64));
  write(out);
  return Buffer.from(out.bytes.subarray(0, out.at)).toString();
}

describe('text from bytes', () => {
  it('gives the base58 of a library, with any leading zeros', () =>
    forAll([fc.uint8Array({ minLength: 32, maxLength: 32 }), fc.nat(32), fc.nat(3)], 5000, async (key, zeros, kind) => {
      if (kind < 2) key.fill(kind === 0 ? 0xff : 0, 0, kind === 0 ? 32 : zeros).fill(0, 0, zeros);
      expect(written((out) => out.base58Key(new DataView(key.buffer), 0))).to.equal(base58.encode(key));
    }));

  it('gives every digit of a u64', () => {
    const near = (base) =>
      fc.tuple(fc.bigInt(0n, 64n), fc.bigInt(-1n, 1n)).map(([n, by]) => BigInt.asUintN(64, base ** n + by));
    return forAll([fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), near(2n), near(10n))], 5000, async (value) => {
      const view = new DataView(BigUint64Array.of(value).buffer);
      expect(written((out) => out.decimalU64(view, 0))).to.equal(`${value}`);
    });
  });
});

for (const [format, read] of Object.entries(READERS)) {
  describe(`the format ${format}`, () => {
    it('agrees with the model, with and without each optional column', () =>
      forAll([worlds, fc.boolean(), fc.boolean()], 25, async (world, noData, allVersions) => {
        const { bytes } = await exported(writeWorld(world), { format, noData, allVersions });
        const rows = allVersions ? versionsOf(world) : liveRowsOf(world);
        expect(sorted(await read(bytes))).to.deep.equal(sorted(noData ? rows.map(({ data, ...row }) => row) : rows));
      }));

    it('gives the state of a real pair', async () => {
      const { paths, expected } = fixture('1.18-incremental', -1);
      expect(stateDigest(await read((await exported(paths, { format })).bytes))).to.equal(expected.stateDigest);
    });

    it('is well-formed without any row', async () => {
      const { bytes } = await exported(fixture('1.2-plain').paths, { format, owners: [] });
      expect(await read(bytes)).to.deep.equal([]);
      if (format === 'csv')
        expect(`${bytes}`).to.equal('pubkey,lamports,owner,executable,rentEpoch,slot,dataLength,data\n');
    });

    it('has room for a whole batch of the longest rows', async () => {
      const most = 2n ** 64n - 1n;
      const records = Array.from({ length: 8000 }, (_, number) => {
        const pubkey = Buffer.alloc(32, 0xff);
        pubkey.writeUInt16BE(number, 1);
        return { ...tombstone(pubkey), owner: pubkey, lamports: most, rentEpoch: most };
      });
      const world = [{ slot: 10, records }];
      const { bytes } = await exported(writeWorld(world), { format, allVersions: true });
      expect(sorted(await read(bytes))).to.deep.equal(sorted(versionsOf(world)));
    });
  });
}

describe('many batches', () => {
  const world = largeWorld(10_000);

  it('come out the same from workers, and as objects that stay valid', async () => {
    const input = writeWorld(world);
    const objects = [];
    for await (const account of accounts(input)) objects.push(account);
    expect(sorted(objects.map(rowOf))).to.deep.equal(sorted(liveRowsOf(world)));
    expect(await rowsOf(input, { threads: 3 })).to.deep.equal(objects.map(rowOf));
  });

  it('fill a directory of Parquet parts with unsigned columns', async () => {
    const out = join(tempDir(), 'parts');
    await exportAccounts(writeWorld(world), { format: 'parquet', partSize: 100_000, out });
    const parts = readdirSync(out).map((name) => readFileSync(join(out, name)));
    expect(parts.length).to.be.above(1);
    expect(sorted((await Promise.all(parts.map(READERS.parquet))).flat())).to.deep.equal(sorted(liveRowsOf(world)));
    const unsigned = parquetMetadata(arrayBufferOf(parts[0])).schema.filter(
      (each) => each.converted_type === 'UINT_64',
    );
    // DuckDB refuses the logical type as our Parquet library encodes it.
    expect(unsigned.filter((column) => column.logical_type)).to.be.empty;
    expect(unsigned.map(({ name }) => name)).to.deep.equal(['lamports', 'rentEpoch', 'slot', 'dataLength']);
  });
});

describe('the format test-validator', () => {
  it('writes a file for each account but those of the vote and stake programs', async () => {
    const { paths } = fixture('4.4-incremental', -1);
    const all = await rowsOf(paths);
    const count = (program) => all.filter(({ owner }) => owner.startsWith(program)).length;
    const kept = all.filter(({ owner }) => !/^(Vote|Stake)1111/.test(owner));
    for (const out of [tempDir(), join(tempDir(), 'new')]) {
      const report = await exportAccounts(paths, { format: 'test-validator', out });
      expect(report.leftOut).to.deep.equal({ voteAccounts: count('Vote1111'), stakeAccounts: count('Stake1111') });
      expect(report.count).to.equal(kept.length).and.be.below(all.length);
      expect(readdirSync(out)).to.have.members(kept.map(({ pubkey }) => `${pubkey}.json`));
      for (const { pubkey, lamports, owner, executable, rentEpoch, dataLength, data } of kept) {
        expect(readFileSync(join(out, `${pubkey}.json`), 'utf8')).to.equal(
          `{"pubkey":"${pubkey}","account":{"lamports":${lamports},"data":["${data}","base64"],"owner":"${owner}",` +
            `"executable":${executable},"rentEpoch":${rentEpoch},"space":${dataLength}}}\n`,
        );
      }
    }
  });
});

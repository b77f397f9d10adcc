import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { appendVec, hot, toBase58 } from '../../dist/index.js';
import { anyRecord, bytesOf } from '../support/arbitraries.js';
import { ROOT } from '../support/fixtures.js';
import { failsWith } from '../support/run.js';
import { account, key, recordsOf } from '../support/snapshots.js';

function write(format, accounts, options) {
  const chunks = [];
  const writer = format.createWriter((bytes) => chunks.push(Buffer.from(bytes)), options);
  const offsets = accounts.map((each) => writer.append(each));
  writer.finish();
  return { bytes: Buffer.concat(chunks), offsets };
}

const fieldsOf = ({ pubkey, lamports, owner, executable, rentEpoch, data }) => ({
  pubkey,
  lamports,
  owner,
  executable,
  rentEpoch,
  data,
});
const withoutChecksum = (bytes) => Buffer.from(bytes).fill(0, bytes.length - 56, bytes.length - 24);

function describeAccount({ pubkey, lamports, owner, executable, rentEpoch, data, storedHash }) {
  return {
    pubkey: toBase58(pubkey),
    lamports: `${lamports}`,
    owner: toBase58(owner),
    executable,
    rentEpoch: `${rentEpoch}`,
    dataLength: data.length,
    dataSha256: createHash('sha256').update(data).digest('hex'),
    storedHash: storedHash.some(Boolean) ? toBase58(storedHash) : null,
  };
}

describe('account files', () => {
  for (const folder of ['hot-a', 'hot-b']) {
    const read = (name) => readFileSync(join(ROOT, 'fixtures', folder, name));
    for (const { file, appendVec: twin, accounts } of JSON.parse(read('expected.json'))) {
      it(`reads ${folder}/${file}, and writes the same bytes but for the checksum`, () => {
        const opened = hot.open(read(file));
        opened.sanitize();
        expect([...opened.scanAccounts()].map(describeAccount)).to.deep.equal(accounts);
        const source = twin ? [...appendVec.open(read(twin)).scanAccounts()] : [];
        const { bytes } = write(hot, source, { storedHashes: folder === 'hot-a' });
        expect(withoutChecksum(bytes).equals(withoutChecksum(read(file)))).to.equal(true);
        const records = Buffer.concat(Array.from(opened.scanRecords(), (run) => Buffer.from(run)));
        expect([...appendVec.open(records).scanAccounts()].map(describeAccount)).to.deep.equal(accounts);
      });
    }
  }

  for (const [format, options] of [[appendVec], [hot], [hot, { storedHashes: true }]]) {
    it(`gives back whatever was appended to a ${format.name} file${options ? ' with stored hashes' : ''}`, () => {
      const stored = fc.tuple(anyRecord, bytesOf(32)).map(([record, storedHash]) => ({ ...record, storedHash }));
      const property = fc.property(fc.array(stored, { maxLength: 30 }), (accounts) => {
        const { bytes, offsets } = write(format, accounts, options);
        const file = format.open(bytes);
        file.sanitize();
        expect([...file.scanAccounts()].map(fieldsOf)).to.deep.equal(accounts.map(fieldsOf));
        expect([...file.scanPubkeys()]).to.deep.equal(accounts.map(({ pubkey }) => pubkey));
        const infos = [...file.scanAccountsWithoutData()];
        for (const [index, expected] of accounts.entries()) {
          const { data, ...rest } = fieldsOf(expected);
          expect(infos[index]).to.deep.equal({ ...rest, dataLength: data.length, offset: offsets[index] });
          const found = file.get(offsets[index]);
          expect(fieldsOf(found)).to.deep.equal(fieldsOf(expected));
          expect(found.storedHash).to.deep.equal(format.keepsStoredHashes || options ? expected.storedHash : key(0));
          expect(file.matchOwners(offsets[index], [key(0), key(2)])).to.equal(expected.owner[0] === 2 ? 1 : -1);
        }
      });
      fc.assert(property, { numRuns: 60 });
    });
  }

  for (const format of [appendVec, hot]) {
    it(`refuses to write an account that a ${format.name} file would not give back`, async () => {
      const wrongValues = {
        pubkey: [key(1).subarray(1), new Uint8Array(33), toBase58(key(1)), [...key(1)], undefined],
        owner: [new Uint8Array(0), '1'.repeat(32)],
        lamports: [-1n, 2n ** 64n, 5, '5', null],
        rentEpoch: [-1n, 2n ** 64n, 0.5],
        executable: ['false', 1],
        data: ['text', [1, 2], new Uint16Array(2), new ArrayBuffer(2)],
        writeVersion: [-1n, '1'],
        storedHash: [new Uint8Array(64), 'hash'],
      };
      const writer = format.createWriter(() => expect.fail('something was written'));
      for (const [path, values] of Object.entries(wrongValues)) {
        for (const value of values)
          expect(await failsWith('CANNOT_CONVERT', () => writer.append(account(1, { [path]: value })))).to.include({
            path,
          });
      }
      await failsWith('CANNOT_CONVERT', () => writer.append(null));
      await failsWith('CANNOT_CONVERT', () => writer.append(account(0, { lamports: 0n })));
    });

    it(`refuses to add to a ${format.name} file what is no run of records, or anything once it is finished`, async () => {
      const records = recordsOf([account(1, { data: new Uint8Array(3) })]);
      const writer = format.createWriter(() => {});
      for (const run of [
        'text',
        records.subarray(0, 100),
        records.subarray(0, -1),
        Buffer.from(records).fill(2, 96, 97),
      ])
        await failsWith('CANNOT_CONVERT', () => writer.appendRecords(run));
      writer.finish();
      await failsWith('USAGE', () => writer.append(account(1)));
    });
  }

  for (const format of [appendVec, hot]) {
    it(`scans a ${format.name} file and matches owners without reading any data`, () => {
      const data = new Uint8Array(64).fill(0xda);
      const { bytes, offsets } = write(format, [account(1, { data, owner: key(9) }), account(2, { data })]);
      const read = (offset, length) => {
        const range = bytes.subarray(offset, offset + length);
        expect(range.includes(Buffer.from([0xda, 0xda, 0xda]))).to.equal(false);
        return range;
      };
      const file = format.open({ size: bytes.length, read });
      expect([...file.scanAccountsWithoutData()]).to.have.length(2);
      expect([...file.scanPubkeys()]).to.have.length(2);
      expect(file.matchOwners(offsets[0], [key(9)])).to.equal(0);
    });

    it(`refuses an offset at which no ${format.name} account starts`, async () => {
      const file = format.open(write(format, [account(1)]).bytes);
      for (const offset of [-8, 3, 4096, Number.NaN]) await failsWith('BAD_STORAGE', () => file.get(offset));
    });
  }

  describe('hot', () => {
    const tokens = () => {
      const source = readFileSync(join(ROOT, 'fixtures', 'hot-b', 'tokens.appendvec'));
      return write(hot, [...appendVec.open(source).scanAccounts()]).bytes;
    };
    const CHECKSUM = 'f160f6b9a3ef5c8b54f1a48f1601bd594e17a67aa0ec4282028eb18de31b36b9';

    it('puts the BLAKE3 of what comes before it in the footer', () => {
      expect(tokens().subarray(-56, -24).toString('hex')).to.equal(CHECKSUM);
    });

    it('gives the stored and the computed checksum when they differ', async () => {
      const bytes = tokens();
      bytes[100] ^= 1;
      const error = await failsWith('CHECKSUM_MISMATCH', () => hot.open(bytes).sanitize());
      expect(error.expected).to.equal(CHECKSUM);
      expect(error.found)
        .to.match(/^[0-9a-f]{64}$/)
        .and.not.equal(CHECKSUM);
    });

    const damage = {
      'an owner index past the owners': (bytes) => bytes.writeUInt32LE(8, 8),
      'offsets that run backwards': (bytes) => bytes.writeUInt32LE(9, 48 + 64),
      'an unknown flag': (bytes) => bytes.writeUInt32LE(8, 12),
      'another format version': (bytes) => bytes.writeUInt32LE(2, bytes.length - 24),
      'a count that its index cannot hold': (bytes) => bytes.writeUInt32LE(2 ** 31, bytes.length - 160),
    };
    for (const [name, spoil] of Object.entries(damage)) {
      it(`refuses ${name}, also without a checksum`, async () => {
        const { bytes } = write(hot, [account(1), account(2)], { checksum: false });
        spoil(bytes);
        await failsWith('BAD_STORAGE', () => hot.open(bytes).sanitize());
      });
    }
  });

  describe('AppendVec', () => {
    const two = () => recordsOf([account(1, { data: Uint8Array.of(7) }), account(2, { data: Uint8Array.of(8) })]);

    it('stops at the length in use, with or without the last padding, and at zeros', () => {
      expect([...appendVec.open(two(), 137).scanPubkeys()]).to.have.length(1);
      expect([...appendVec.open(two().subarray(0, -7)).scanPubkeys()]).to.have.length(2);
      expect([...appendVec.open(Buffer.concat([two(), Buffer.alloc(500)])).scanPubkeys()]).to.have.length(2);
    });

    const damage = {
      'a torn record': () => two().subarray(0, 200),
      'records behind an end mark': () => Buffer.concat([Buffer.alloc(136), two()]),
      'an executable flag of 2': () => two().fill(2, 96, 97),
      'a tombstone with data': () => two().fill(0, 48, 56),
    };
    for (const [name, bytes] of Object.entries(damage)) {
      it(`refuses ${name}`, () => failsWith('BAD_STORAGE', () => appendVec.open(bytes()).sanitize()));
    }
  });
});

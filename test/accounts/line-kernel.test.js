import { base58 } from '@scure/base';
import { expect } from 'chai';
import fc from 'fast-check';
import { AccountRows, accountColumns } from '../../dist/export/account-columns.js';
import { WINDOW_SIZE } from '../../dist/export/line-kernel/layout.js';
import { writeAccountLines } from '../../dist/export/line-kernel/write-lines.js';
import { encodeRecord } from '../../dist/records/layout.js';
import { listRecords, segmentOfRecords } from '../../dist/snapshot/scan/batch.js';
import { literal, RowWriter } from '../../dist/text/row-writer.js';
import { forAll } from './model.js';

const anyKey = fc
  .tuple(fc.uint8Array({ minLength: 32, maxLength: 32 }), fc.nat(32), fc.nat(3))
  .map(([key, zeros, kind]) => (kind === 0 ? key.fill(0xff) : key).fill(0, 0, kind < 2 ? zeros : 0));
/** These all fall into one entry of the kernel's cache of owners. */
const rivalKey = fc.tuple(fc.integer({ min: 2, max: 30 }), fc.nat(1)).map(([at, bit]) => {
  return new Uint8Array(32).fill(bit, at, at + 1);
});
const near = (base) =>
  fc.tuple(fc.bigInt(0n, 64n), fc.bigInt(-1n, 1n)).map(([n, by]) => BigInt.asUintN(64, base ** n + by));
const u64 = fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), near(2n), near(10n));
const anyAccount = fc.record({
  pubkey: anyKey,
  lamports: u64.filter((lamports) => lamports > 0n),
  owner: fc.oneof(anyKey, rivalKey),
  executable: fc.boolean(),
  rentEpoch: u64,
  data: fc.uint8Array({ maxLength: 40 }),
});

/** Returns the kernel's lines for the accounts from `first` on, or undefined if it declines. */
function linesOf(accounts, slot, { first = 0, parsed = false } = {}) {
  // Padding need not be zeros, and must not show in the base64.
  const padded = (account) => encodeRecord(account).fill(0xff, 136 + account.data.length);
  const records = Buffer.concat(accounts.map(padded));
  const segments = [segmentOfRecords({ storage: 0, slot, part: 0, start: 0, end: records.length })];
  const list = listRecords({ records, segments });
  list.tags.set(accounts.map((_, index) => index % 2));
  const columns = accountColumns({ data: true, parsed, winner: true });
  const joints = ['<', ...columns.slice(1).map(() => '|'), '>\n'].map(literal);
  const out = new RowWriter(new Uint8Array(8));
  const rows = new AccountRows(list, Uint32Array.from(accounts.keys()).slice(first));
  return writeAccountLines(columns, joints, rows, out) ? `${Buffer.from(out.bytes.subarray(0, out.at))}` : undefined;
}

function expectedLine({ pubkey, lamports, owner, executable, rentEpoch, data }, index, slot) {
  const head = [base58.encode(pubkey), lamports, base58.encode(owner), executable, rentEpoch, slot];
  return `<${[...head, data.length, Buffer.from(data).toString('base64'), index % 2 === 0].join('|')}>\n`;
}

describe('the line kernel', () => {
  const plain = { pubkey: new Uint8Array(32).fill(255), lamports: 1n, owner: new Uint8Array(32), executable: false };
  const sized = (size) => ({ ...plain, rentEpoch: 2n ** 64n - 1n, data: new Uint8Array(size).fill(7) });

  it('writes every cell as a library would', () =>
    forAll([fc.array(anyAccount, { minLength: 2, maxLength: 12 }), u64, fc.nat(1)], 500, async (all, slot, first) => {
      const expected = all.map((account, index) => expectedLine(account, index, slot));
      expect(linesOf(all, slot, { first })).to.equal(expected.slice(first).join(''));
    }));

  it('takes a full window of the smallest records, or of one record', () => {
    for (const all of [Array(Math.floor(WINDOW_SIZE / 136)).fill(sized(0)), [sized(WINDOW_SIZE - 136)]]) {
      const pair = [0, 1].map((index) => expectedLine(all[0], index, 5n));
      expect(linesOf(all, 5n) === all.map((_, index) => pair[index % 2]).join('')).to.equal(true);
    }
  });

  it('leaves a larger batch, and a column that it does not know, to JavaScript', () => {
    expect(linesOf([sized(WINDOW_SIZE - 135)], 5n)).to.equal(undefined);
    expect(linesOf([sized(1)], 5n, { parsed: true })).to.equal(undefined);
  });
});

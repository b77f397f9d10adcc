import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { accounts, buildSnapshot, inspect, toBase58, verify } from '../../dist/index.js';
import { buildReport } from '../../dist/operations/build/schema.js';
import { findRelease } from '../../dist/releases/table.js';
import { digestOf, pick, READER_KEYS } from '../conformance/support.js';
import { failsWith, tempDir } from '../support/run.js';

const key = (byte) => new Uint8Array(32).fill(byte);
const WALLET = { pubkey: key(1), lamports: 10n ** 9n };
const PROGRAM = {
  pubkey: key(2),
  lamports: 2n ** 60n + 1n,
  owner: key(9),
  executable: true,
  rentEpoch: 7n,
  data: Uint8Array.of(1, 2, 3),
};
const LATER = {
  accounts: [
    { ...PROGRAM, data: Uint8Array.of(4) },
    { pubkey: key(3), lamports: 10n ** 8n },
  ],
  remove: [WALLET.pubkey],
};

const build = (options) => buildSnapshot({ out: tempDir(), accounts: [WALLET, PROGRAM], threads: 1, ...options });

async function find(files, pubkey) {
  for await (const account of accounts(files, { pubkeys: [toBase58(pubkey)] })) return account;
  return undefined;
}

describe('buildSnapshot', () => {
  for (const { id, takesIncrementals } of ['1.1', '1.4', '1.17', '2.2', '4.4'].map(findRelease)) {
    it(`writes what ${id} would load`, async () => {
      const built = buildReport.parse(await build({ for: id, incremental: takesIncrementals ? LATER : undefined }));
      const report = await verify(built.files, { for: id, genesis: built.genesis });
      expect(report.error).to.equal(undefined);
      expect(pick(report, READER_KEYS)).to.deep.equal(pick(built, READER_KEYS));
      expect(await digestOf(built.files)).to.equal(built.stateDigest);
    });
  }

  it('keeps every field, and puts the later changes in the incremental', async () => {
    const { files } = await build({ incremental: LATER });
    expect(await find(files[0], PROGRAM.pubkey)).to.deep.include(PROGRAM);
    expect(await find(files[0], WALLET.pubkey)).to.deep.include({
      ...WALLET,
      owner: key(0),
      executable: false,
      rentEpoch: 0n,
    });
    expect(await find(files, PROGRAM.pubkey)).to.deep.include(LATER.accounts[0]);
    expect(await find(files, WALLET.pubkey)).to.equal(undefined);
  });

  it('gives the same bytes again, whether keys are bytes or base58', async () => {
    const spelled = [WALLET, PROGRAM].map((account) => ({ ...account, pubkey: toBase58(account.pubkey) }));
    const contents = ({ files, genesis }) => [...files, genesis].map((path) => [basename(path), readFileSync(path)]);
    expect(contents(await build({ accounts: spelled }))).to.deep.equal(contents(await build()));
  });

  it('takes a version and a compression, and no accounts at all', async () => {
    const report = await inspect((await build({ version: 'hot-v1', compression: 'gzip', accounts: [] })).files);
    expect([report.version, report.archives[0].compression]).to.deep.equal(['hot-v1', 'gzip']);
  });

  it("stores an account of the slot's rent partition where 1.18 wants it", async () => {
    const pubkey = key(5);
    // The middle of part 9100 of 432,000, which the incremental's slot visits.
    new DataView(pubkey.buffer).setBigUint64(0, (2n ** 64n / 864_000n) * 18_201n);
    const { files } = await build({ for: '1.18', accounts: [{ ...WALLET, pubkey }], incremental: {} });
    expect((await verify(files, { for: '1.18' })).error).to.equal(undefined);
    expect((await find(files, pubkey)).slot).to.equal(9100n);
  });

  const refusals = [
    ['an account twice', 'USAGE', /given twice/, { accounts: [WALLET, WALLET] }],
    [
      'an account both written and removed',
      'USAGE',
      /given twice/,
      { incremental: { accounts: [WALLET], remove: [WALLET.pubkey] } },
    ],
    ['an account without lamports', 'USAGE', /lamports/, { accounts: [{ ...WALLET, lamports: 0n }] }],
    ['a short key', 'USAGE', /pubkey/, { accounts: [{ ...WALLET, pubkey: new Uint8Array(31) }] }],
    [
      'a sysvar of its own',
      'USAGE',
      /SysvarRent.* itself/,
      { accounts: [{ ...WALLET, pubkey: 'SysvarRent111111111111111111111111111111111' }] },
    ],
    ['a wallet in the place of a builtin', 'USAGE', /itself/, { accounts: [{ ...WALLET, pubkey: key(0) }] }],
    ['an incremental for 1.4', 'USAGE', /no incremental/, { for: '1.4', incremental: LATER }],
    ['a tail in version 1.1.0', 'CANNOT_CONVERT', /cannot hold tail/, { version: '1.1.0' }],
    [
      'more than 2^64 lamports',
      'CANNOT_CONVERT',
      /2\^64/,
      { accounts: [1, 2].map((byte) => ({ pubkey: key(byte), lamports: 2n ** 63n })) },
    ],
  ];
  for (const [what, code, words, options] of refusals) {
    it(`refuses ${what}, and writes nothing`, async () => {
      const out = join(tempDir(), 'out');
      expect((await failsWith(code, build({ ...options, out }))).message).to.match(words);
      expect(existsSync(out)).to.equal(false);
    });
  }

  it('leaves a directory that is in use alone', async () => {
    const out = tempDir();
    writeFileSync(join(out, 'genesis.bin'), 'mine');
    await failsWith('OUTPUT_EXISTS', build({ out }));
  });
});

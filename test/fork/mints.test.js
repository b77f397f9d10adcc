import { join } from 'node:path';
import { getProgramDerivedAddress } from '@solana/kit';
import { expect } from 'chai';
import { NATIVE_MINT, TOKEN_2022_PROGRAM, TOKEN_PROGRAM } from '../../dist/bank/addresses.js';
import { address } from '../../dist/binary/base58.js';
import { buildSnapshot, fork, migrate, toBase58 } from '../../dist/index.js';
import { programAccounts } from '../support/programs.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { account, expectIntact, key, liveAccounts } from '../support/snapshots.js';

const [MINT, HOOKED_MINT, OTHER_MINT, HOOK] = [1, 2, 3, 4].map(key);
const mintData = Buffer.alloc(82).fill(1, 45, 46);
const holding = (mint, ...more) => Buffer.concat([mint, key(99), Buffer.alloc(101).fill(1, 44, 45), Buffer.from(more)]);
const hookedMintData = Buffer.concat([mintData, Buffer.alloc(83), Buffer.of(1, 14, 0, 64, 0), key(0), HOOK]);
const ofToken = (byte, data, owner = TOKEN_PROGRAM) => account(byte, { owner, data });

const TOKEN_PROGRAMS = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM].flatMap((program) => programAccounts(program));
const OF_MINT = [ofToken(1, mintData), ofToken(11, holding(MINT)), ofToken(12, holding(MINT))];
const OF_HOOKED_MINT = [
  ofToken(2, hookedMintData, TOKEN_2022_PROGRAM),
  ofToken(21, holding(HOOKED_MINT), TOKEN_2022_PROGRAM),
  ofToken(22, holding(HOOKED_MINT, 2, 7, 0, 0, 0), TOKEN_2022_PROGRAM),
];
const UNRELATED = [
  ofToken(3, mintData),
  ofToken(31, holding(OTHER_MINT)),
  // These begin with the mint's address, but are another program's account, a multisig and a mint.
  ofToken(32, holding(MINT), key(77)),
  ofToken(33, Buffer.concat([holding(MINT, 2)], 355)),
  ofToken(34, holding(HOOKED_MINT, 1), TOKEN_2022_PROGRAM),
  account(35),
];

const names = (accounts) => accounts.map(({ pubkey }) => toBase58(pubkey));

describe('a subset by mint', () => {
  let hook;
  let all;
  let files;

  before(async () => {
    const [metas] = await getProgramDerivedAddress({
      programAddress: toBase58(HOOK),
      seeds: ['extra-account-metas', HOOKED_MINT],
    });
    hook = [...programAccounts(HOOK), account(0, { pubkey: address(metas), owner: HOOK })];
    all = [...TOKEN_PROGRAMS, ...OF_MINT, ...OF_HOOKED_MINT, ...hook, ...UNRELATED];
    ({ files } = await buildSnapshot({ out: tempDir(), accounts: all }));
  });

  const keptIn = async (input) => names(await liveAccounts(input, { pubkeys: names(all) }));

  it('keeps the mint, its token accounts and the token programs, and no look-alike', async () => {
    const args = ['migrate', ...files, '--mint', toBase58(MINT), '--rehash', '--out', tempDir(), '--json'];
    const report = (await cli(args)).json();
    await expectIntact(report.files, report);
    expect(await keptIn(report.files)).to.have.members(names([...TOKEN_PROGRAMS, ...OF_MINT]));
  });

  it("keeps a Token-2022 mint's accounts and its transfer hook in a fork", async () => {
    const out = join(tempDir(), 'ledger');
    await expectIntact(out, await fork(files, { out, mints: [HOOKED_MINT], pubkeys: [key(35)] }));
    expect(await keptIn(out)).to.have.members(names([...TOKEN_PROGRAMS, ...OF_HOOKED_MINT, ...hook, account(35)]));
  });

  it('follows an address that is reused for another mint, in a pair that stays a pair', async () => {
    const reused = [ofToken(12, holding(OTHER_MINT)), ofToken(31, holding(MINT))];
    const accounts = all.filter((each) => each !== OF_HOOKED_MINT[0]);
    const incremental = { accounts: [...reused, OF_HOOKED_MINT[0]] };
    const pair = await buildSnapshot({ out: tempDir(), accounts, incremental });
    const options = { mints: [MINT, HOOKED_MINT], rehash: true, keepIncremental: true, out: tempDir() };
    const report = await migrate(pair.files, options);
    await expectIntact(report.files, report);
    const wanted = [...TOKEN_PROGRAMS, ...OF_HOOKED_MINT, ...[1, 11, 31].map((byte) => account(byte))];
    expect(await keptIn(report.files)).to.have.members(names(wanted));
    expect(report.warnings.join()).to.include('transfer hook');
  });

  it('lets a token account be removed from it', async () => {
    const { changes } = await migrate(files, { mints: [MINT], remove: [key(11), key(31)], rehash: true, dryRun: true });
    const removals = changes.filter(({ step }) => step === 'edit').map(({ detail }) => detail);
    expect(removals).to.deep.equal([`removed the account ${toBase58(key(11))}`]);
  });

  it('warns of a key that is absent or no mint, and needs rehash', async () => {
    const { warnings } = await migrate(files, { mints: [key(11), NATIVE_MINT], rehash: true, dryRun: true });
    expect(warnings.join())
      .to.include(`${toBase58(key(11))} is not a mint`)
      .and.include(`${toBase58(NATIVE_MINT)} is not in the snapshot`);
    await failsWith('USAGE', migrate(files, { mints: [MINT], dryRun: true }));
  });
});

import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ed25519 } from '@noble/curves/ed25519.js';
import { expect } from 'chai';
import { FEATURE_OWNER, STAKE_PROGRAM, TOKEN_PROGRAM, UPGRADEABLE_LOADER } from '../../dist/bank/addresses.js';
import { epochStakesOf } from '../../dist/bank/epoch-stakes.js';
import { address } from '../../dist/binary/base58.js';
import { decode, encode } from '../../dist/binary/wire.js';
import { genesis } from '../../dist/codecs/wire/genesis.js';
import { fork, migrate, readManifest, toBase58 } from '../../dist/index.js';
import { blsKeyOf } from '../../dist/operations/fork/keys.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { account, expectIntact, findAccount, key, liveAccounts } from '../support/snapshots.js';

async function forked(input, options, out = join(tempDir(), 'ledger')) {
  const report = await fork(input, { out, ...options });
  await expectIntact(out, report, { for: '4.4', genesis: out });
  return { out, report };
}

describe('fork', () => {
  for (const folder of [
    '1.1-storage-program',
    '1.4-stale-caches',
    '1.18-rewards-partitioned',
    '4.4-rewards',
    '4.4-alpenglow',
  ]) {
    it(`makes the local validator the only leader of ${folder}, and keeps its wallets`, async () => {
      const { paths } = fixture(folder);
      const { out, report } = await forked(paths);
      const manifest = await readManifest(out);
      expect(toBase58(manifest.bank.leaderId)).to.equal(report.identity);
      for (const { stakes } of epochStakesOf(manifest).values()) {
        expect(Array.from(stakes.voteAccounts, (entry) => toBase58(entry.key))).to.deep.equal([report.voteAccount]);
      }
      const wallets = async (input) =>
        (await liveAccounts(input, { owners: [toBase58(key(0))], size: 0 })).map(
          ({ pubkey, lamports }) => `${toBase58(pubkey)} ${lamports}`,
        );
      expect(await wallets(out)).to.include.members(await wallets(paths));
    });
  }

  it('writes fresh keypairs that only their owner can read', async () => {
    const [{ out, report }, other] = [
      await forked(fixture('1.1-plain').paths),
      await forked(fixture('1.1-plain').paths),
    ];
    for (const [name, role] of [
      ['validator', 'identity'],
      ['vote-account', 'voteAccount'],
      ['faucet', 'faucet'],
    ]) {
      const path = join(out, `${name}-keypair.json`);
      const bytes = Uint8Array.from(JSON.parse(readFileSync(path, 'utf8')));
      expect([ed25519.getPublicKey(bytes.subarray(0, 32)), bytes.subarray(32)].map(toBase58)).to.deep.equal([
        report[role],
        report[role],
      ]);
      expect(statSync(path).mode & 0o777).to.equal(0o600);
      expect(other.report[role]).not.to.equal(report[role]);
    }
    expect((await findAccount(out, report.faucet)).lamports).to.equal(10n ** 15n);
  });

  it('derives the BLS key that solana-test-validator derives', () => {
    // The vote keypair of a throwaway ledger of version 4.4.0, and the key in its vote account.
    const secretKey = Buffer.from('adb570bb9aac4389259fd045d4057f4d4c6d6970fab0ae88b2da8753d330a66f', 'hex');
    expect(Buffer.from(blsKeyOf({ secretKey })).toString('hex')).to.equal(
      '8d3fbc891579988a155f278365a4654a79f6503bd4d0d7dd1784b5fc0281d52bd5753c7cffc5396557b196b39233974f',
    );
  });

  it("brings a subset's programs, mints and token programs along, and funds wallets", async () => {
    const tokenAccount = account(1, { owner: TOKEN_PROGRAM, data: Uint8Array.of(...key(2), ...new Uint8Array(133)) });
    const tokenProgram = {
      ...account(0, { owner: UPGRADEABLE_LOADER, executable: true, data: Uint8Array.of(2, 0, 0, 0, ...key(3)) }),
      pubkey: TOKEN_PROGRAM,
    };
    const add = [
      tokenAccount,
      tokenProgram,
      account(2, { owner: TOKEN_PROGRAM }),
      account(3),
      account(4, { owner: TOKEN_PROGRAM }),
      account(5),
    ];
    const { files } = await migrate(fixture('4.4-hard-fork').paths, { add, rehash: true, out: tempDir() });
    const { out } = await forked(files, { pubkeys: [toBase58(key(1))], fund: [toBase58(key(5)), toBase58(key(6))] });
    const balances = await Promise.all(
      [1, 2, 3, 4, 5, 6].map(async (byte) => (await findAccount(out, key(byte)))?.lamports),
    );
    expect(balances).to.deep.equal([10n ** 6n, 10n ** 6n, 10n ** 6n, undefined, 10n ** 12n + 10n ** 6n, 10n ** 12n]);
  });

  it('takes keys as bytes or text, in frozen arrays', async () => {
    const { out } = await forked(fixture('4.4-hard-fork').paths, {
      owners: Object.freeze([key(7)]),
      remove: Object.freeze([key(6)]),
      fund: Object.freeze([key(5)]),
      add: Object.freeze([{ pubkey: toBase58(key(1)), lamports: 9n, owner: toBase58(key(7)) }]),
    });
    expect(await findAccount(out, key(1))).to.deep.include({ lamports: 9n, owner: key(7) });
    expect(await findAccount(out, key(5))).to.include({ lamports: 10n ** 12n });
  });

  it('takes a minimized snapshot only with --allow-mismatch, and says that it is not verified', async () => {
    const [input, out] = [join(ROOT, 'fixtures', 'clusters', 'minimized'), join(tempDir(), 'ledger')];
    expect((await failsWith('VERIFICATION_FAILED', fork(input, { out }))).message).to.include('--allow-mismatch');
    const { report } = await forked(input, { allowMismatch: true });
    expect(report.mismatches).to.include('lattice-hash');
    expect(report.warnings.join()).to.include('not verified');
    expect((await cli(['fork', input, '--out', out, '--allow-mismatch'])).stdout).to.include('NOT VERIFIED');
  });

  it('finds out that it cannot write before it opens the snapshot', async () => {
    const file = join(tempDir(), 'file');
    writeFileSync(file, '');
    const error = await fork(join(tempDir(), 'absent'), { out: join(file, 'ledger') }).catch((thrown) => thrown);
    expect(error.message).to.include(file).and.not.include('absent');
  });

  it('writes into a directory that holds only what file systems put there', async () => {
    const out = tempDir();
    mkdirSync(join(out, 'lost+found'));
    writeFileSync(join(out, '.DS_Store'), '');
    await forked(fixture('1.1-plain').paths, { out: `${out}/.` }, out);
    expect(readdirSync(out)).to.include.members(['lost+found', '.DS_Store', 'genesis.bin']);
  });

  it('changes the length of an epoch, even one too long to have leaders', async () => {
    const { out } = await forked(fixture('1.1-owner-hash').paths, { slotsPerEpoch: 100 });
    await expectIntact(out, { epoch: '140000' });
    await failsWith('USAGE', fork(fixture('1.1-plain').paths, { out: tempDir(), slotsPerEpoch: 32 }));
  });

  it('says which programs will not run, unless another ledger supplies them', async () => {
    const { paths } = fixture('1.2-plain');
    expect((await forked(paths)).report.warnings.join()).to.include('stake_program');
    const slotTime = address('iBRL111111111111111111111111111111111111111');
    const accounts = [
      {
        key: STAKE_PROGRAM,
        value: account(0, { owner: UPGRADEABLE_LOADER, executable: true, data: Uint8Array.of(2, 0, 0, 0, ...key(3)) }),
      },
      { key: key(3), value: account(0, { owner: UPGRADEABLE_LOADER }) },
      ...[key(4), slotTime].map((feature) => ({
        key: feature,
        value: account(0, { owner: FEATURE_OWNER, data: new Uint8Array(9) }),
      })),
    ];
    const programsFrom = join(tempDir(), 'genesis.bin');
    writeFileSync(
      programsFrom,
      encode(genesis, { ...decode(genesis, readFileSync(fixture('4.4-lz4').genesis)), accounts }),
    );
    const { out, report } = await forked(paths, { programsFrom });
    expect(report.warnings.join()).not.to.include('stake_program');
    const owners = await Promise.all(
      [STAKE_PROGRAM, key(3), key(4), slotTime].map(async (pubkey) => (await findAccount(out, pubkey))?.owner),
    );
    expect(owners).to.deep.equal([UPGRADEABLE_LOADER, UPGRADEABLE_LOADER, FEATURE_OWNER, undefined]);
  });

  it('prints the next command and the warning about --reset, and writes into an empty directory only', async () => {
    const out = tempDir();
    const args = ['fork', ...fixture('1.1-plain').paths, '--out', out];
    expect((await cli(args)).stdout)
      .to.include(`solana-test-validator --ledger ${out}`)
      .and.include('--reset');
    const files = readdirSync(out);
    expect(await cli(args)).to.include({ code: 2 });
    expect(readdirSync(out)).to.deep.equal(files);
  });
});

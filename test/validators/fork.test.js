// Boots solana-test-validator on forks. It listens on every address, so it and its client run in a network namespace
// that has nothing but loopback.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ed25519 } from '@noble/curves/ed25519.js';
import { expect } from 'chai';
import { TOKEN_PROGRAM } from '../../dist/bank/addresses.js';
import { buildSnapshot, exportAccounts, fork, toBase58 } from '../../dist/index.js';
import { alpenglowAccounts } from '../../dist/operations/fork/program-steps.js';
import { CASES, casesIn, fixture, ROOT } from '../support/fixtures.js';
import { lookupTable, programAccounts, programElf } from '../support/programs.js';
import { tempDir } from '../support/run.js';
import { account, key, liveAccounts } from '../support/snapshots.js';

const CLIENT = join(import.meta.dirname, 'fork-client.js');
const CORPUS = join(ROOT, '..', 'shared', 'corpus', 'solana');
const KNOWN = [...CASES, ...(existsSync(CORPUS) ? casesIn(CORPUS) : [])];
/** The folder that `loader 4.4 write mainnet-shaped` wrote. */
const LARGE = process.env.SNAPCODEC_LARGE_LEDGER;

const WALLET_SEED = key(42);
const WALLET = ed25519.getPublicKey(WALLET_SEED);

function inNamespace(plan) {
  const file = join(tempDir(), 'plan.json');
  writeFileSync(file, JSON.stringify({ walletSeed: [...WALLET_SEED], ...plan }));
  const args = [
    '--map-root-user',
    '--net',
    'sh',
    '-c',
    'ip link set lo up && exec "$@"',
    '-',
    process.execPath,
    CLIENT,
    file,
  ];
  const { status, stdout, stderr } = spawnSync('unshare', args, { encoding: 'utf8' });
  expect(status, stderr).to.equal(0);
  return JSON.parse(stdout);
}

/** Accounts that the validator has no reason to change, as its RPC shows them. */
async function sampleOf(input, options) {
  const removed = alpenglowAccounts().map(toBase58);
  const all = (await liveAccounts(input, options)).filter(({ pubkey }) => !removed.includes(toBase58(pubkey)));
  const quiet = all.filter(
    ({ owner, data }) =>
      !/^(Sysvar|Vote|Stake|Feature|NativeLoader|Config)/.test(toBase58(owner)) && data.length < 10_000,
  );
  return quiet.slice(0, 60).map(({ pubkey, lamports, owner, data }) => ({
    pubkey: toBase58(pubkey),
    lamports: `${lamports}`,
    owner: toBase58(owner),
    data: Buffer.from(data).toString('base64'),
  }));
}

/** A mint, and two token accounts of the wallet, the first with 100 tokens. */
function tokenAccounts() {
  const ofToken = (byte, data) => account(byte, { owner: TOKEN_PROGRAM, lamports: 10n ** 9n, data });
  const mint = Buffer.alloc(82).fill(100, 36, 37).fill(1, 45, 46);
  const holding = (amount) => Buffer.concat([key(51), WALLET, Buffer.alloc(101).fill(amount, 0, 1).fill(1, 44, 45)]);
  return [ofToken(51, mint), ofToken(52, holding(100)), ofToken(53, holding(0))];
}

async function checkFork(input, { sample, tokens, ...options } = {}) {
  const ledger = join(tempDir(), 'ledger');
  const add = tokens ? tokenAccounts() : [];
  await fork(input, { out: ledger, add, ...options });
  const accounts = await sampleOf(input, sample);
  expect(accounts).not.to.be.empty;
  const result = inNamespace({
    ledger,
    accounts,
    restart: true,
    tokens: tokens && [52, 53].map((byte) => toBase58(key(byte))),
  });
  expect(result).to.deep.equal({
    read: accounts.length,
    transferred: true,
    finalized: true,
    restarted: true,
    ...(tokens && { tokens: [93, 7] }),
  });
}

describe('solana-test-validator', () => {
  before(function () {
    if (spawnSync('solana-test-validator', ['--version']).error) this.skip();
  });

  for (const [name, options] of [
    ['1.1-plain #0', {}],
    ['1.7.10 #0', {}],
    ['1.18-pair #1', { tokens: true }],
    ['4.4-incremental #2', { slotsPerEpoch: 64 }],
    ['4.4-alpenglow #0', {}],
  ]) {
    it(`runs a fork of ${name}`, async function () {
      const source = KNOWN.find((each) => each.name === name) ?? this.skip();
      await checkFork(source.paths, options);
    });
  }

  it('runs a fork of a minimized snapshot', async () => {
    await checkFork(join(ROOT, 'fixtures', 'clusters', 'minimized'), { allowMismatch: true });
  });

  describe('with programs of our own', () => {
    const FUTURE = 400_000_000n;
    const [GIVEN, CARRIED, TABLE, ENTRY] = [61, 62, 63, 64].map(key);
    const fromLaterLedger = [
      ...programAccounts(CARRIED, { answer: 12, slot: FUTURE }),
      lookupTable(TABLE, [ENTRY], FUTURE),
    ];
    const carried = { address: toBase58(CARRIED), answer: 12 };
    const table = { address: toBase58(TABLE), entry: toBase58(ENTRY) };

    async function exported(format, name) {
      const { files } = await buildSnapshot({ out: tempDir(), accounts: fromLaterLedger });
      const out = join(tempDir(), name);
      await exportAccounts(files, { format, out, pubkeys: fromLaterLedger.map(({ pubkey }) => toBase58(pubkey)) });
      return out;
    }

    for (const folder of ['4.4-hard-fork', '1.18-incremental']) {
      it(`runs one given by --program, and one and a lookup table given by --add, on a fork of ${folder}`, async () => {
        const [ledger, file] = [join(tempDir(), 'ledger'), join(tempDir(), 'program.so')];
        writeFileSync(file, programElf(11));
        const add = [await exported('ndjson', 'rows.ndjson')];
        await fork(fixture(folder).paths, { out: ledger, programs: [{ address: GIVEN, file }], add });
        const programs = [{ address: toBase58(GIVEN), answer: 11 }, carried];
        const result = inNamespace({ ledger, accounts: [], programs, table });
        expect(result).to.deep.include({ answers: [11, 12], lookedUp: [table.entry] });
      });
    }

    it('runs one, and a lookup table, exported with --format test-validator', async () => {
      const flags = ['--account-dir', await exported('test-validator', 'accounts')];
      const result = inNamespace({
        ledger: join(tempDir(), 'ledger'),
        flags,
        accounts: [],
        programs: [carried],
        table,
      });
      expect(result).to.deep.include({ answers: [12], lookedUp: [table.entry] });
    });
  });

  it('runs a subset of the large ledger', async function () {
    if (!LARGE) this.skip();
    const pubkeys = (await sampleOf(LARGE, { memcmp: [{ offset: 32, bytes: '0x0102' }], size: 165 })).map(
      ({ pubkey }) => pubkey,
    );
    await checkFork(LARGE, { pubkeys, sample: { pubkeys } });
  });

  it('takes exported accounts, and its fresh ledger lends a fork the token program', async () => {
    const { paths } = fixture('1.18-incremental', 2);
    const [accountDir, ledger] = [join(tempDir(), 'accounts'), join(tempDir(), 'ledger')];
    await exportAccounts(paths, { format: 'test-validator', out: accountDir });
    const accounts = await sampleOf(paths);
    expect(readdirSync(accountDir).length).to.be.above(accounts.length);
    expect(inNamespace({ ledger, accounts, flags: ['--account-dir', accountDir] })).to.include({
      read: accounts.length,
      transferred: true,
    });
    await checkFork(fixture('1.2-plain').paths, { programsFrom: ledger, tokens: true });
  });
});

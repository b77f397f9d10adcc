// LiteSVM stands in for the test validator here: it runs the same loader on the accounts that we wrote.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { CLOCK_SYSVAR, SYSTEM_PROGRAM } from '../../dist/bank/addresses.js';
import { exportAccounts, fork, migrate, toBase58 } from '../../dist/index.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { lookupTable, programAccounts, programElf } from '../support/programs.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { account, expectIntact, findAccount, key, liveAccounts } from '../support/snapshots.js';

const { paths, expected } = fixture('4.4-hard-fork');
const PROGRAM = key(9);
const FUTURE = 400_000_000n;

function saved(name, content) {
  const file = join(tempDir(), name);
  writeFileSync(file, content);
  return file;
}

const runExample = (...args) =>
  promisify(execFile)(process.execPath, [join(ROOT, 'examples', 'litesvm.js'), ...args]).catch((error) => error);

describe('the LiteSVM example, given a program', () => {
  it('calls it although its row comes before its program data', async () => {
    const rows = [...programAccounts(PROGRAM, { slot: FUTURE }), account(3, { lamports: 10n ** 10n })].map((each) => ({
      pubkey: toBase58(each.pubkey),
      lamports: `${each.lamports}`,
      owner: toBase58(each.owner),
      executable: each.executable,
      slot: `${FUTURE}`,
      dataLength: each.data.length,
      data: Buffer.from(each.data).toString('base64'),
    }));
    const file = saved('rows.ndjson', rows.map((row) => JSON.stringify(row)).join('\n'));
    expect((await runExample(file, toBase58(PROGRAM), '2a')).stdout).to.include(`${toBase58(PROGRAM)} success`);
  });
});

describe('fork --program', () => {
  const { pubkey: programData } = programAccounts(PROGRAM)[1];

  it('deploys a program that runs', async () => {
    const [out, rows] = [join(tempDir(), 'ledger'), join(tempDir(), 'rows.ndjson')];
    const flag = `${toBase58(PROGRAM)}:${saved('a:b.so', programElf(7))}`;
    const report = (await cli(['fork', ...paths, '--out', out, '--program', flag, '--json'])).json();
    await expectIntact(out, report, { for: '4.4', genesis: out });
    await exportAccounts(out, { pubkeys: [PROGRAM, programData].map(toBase58), out: rows });
    expect((await runExample(rows, toBase58(PROGRAM), '04')).stderr).to.include(`Custom(${4 ^ 7})`);
  });

  it('replaces the code of a program, and keeps its upgrade authority, also in a subset', async () => {
    const old = programAccounts(PROGRAM, { answer: 1, authority: key(5), slot: 1n });
    const { files } = await migrate(paths, { add: old, rehash: true, out: tempDir() });
    const programs = [{ address: PROGRAM, file: saved('new.so', programElf(2)) }];
    const [out, wanted] = [tempDir(), programAccounts(PROGRAM, { answer: 2, authority: key(5) })];
    const { changes } = await fork(files, { out, programs, pubkeys: [CLOCK_SYSVAR] });
    expect(changes.filter(({ step }) => step === 'deploy').map(({ kind }) => kind)).to.deep.equal(['altered']);
    for (const { pubkey, data, executable } of wanted) {
      const found = await findAccount(out, pubkey);
      expect([Buffer.from(found.data), found.executable]).to.deep.equal([data, executable]);
    }
  });

  const elf = programElf();
  for (const [fault, [content, cause, options]] of Object.entries({
    'a file that is no ELF': ['{}', /no ELF file/],
    'a library for x86-64': [Buffer.from(elf).fill(62, 18, 19), /another processor/],
    'a cut file': [elf.subarray(0, -1), /cut short/],
    'a header alone': [Buffer.from(elf.subarray(0, 64)).fill(0, 20), /holds no code/],
    'a file too large for an account': [Buffer.concat([elf], 10 * 2 ** 20 - 44), /10 MiB/],
    'a program that is also removed': [elf, /also added or removed/, { remove: [programData] }],
  })) {
    it(`refuses ${fault} before it opens the snapshot`, async () => {
      const programs = [{ address: PROGRAM, file: saved('program.so', content) }];
      const error = await failsWith('USAGE', fork(join(tempDir(), 'absent'), { out: tempDir(), programs, ...options }));
      expect(error.message).to.match(cause);
    });
  }

  it('refuses the address of a builtin or a sysvar, and one that is given twice', async () => {
    const file = saved('program.so', elf);
    for (const [addresses, cause] of [
      [[SYSTEM_PROGRAM], 'builtin'],
      [[CLOCK_SYSVAR], 'sysvar'],
      [[PROGRAM, toBase58(PROGRAM)], 'twice'],
    ]) {
      const programs = addresses.map((address) => ({ address, file }));
      expect((await failsWith('USAGE', fork(paths, { out: tempDir(), programs }))).message).to.include(cause);
    }
  });
});

describe('an added program or lookup table', () => {
  const accountsAt = (slot) => [...programAccounts(PROGRAM, { slot }), lookupTable(key(8), [key(1)], slot)];

  async function added(add) {
    const report = await migrate(paths, { add, rehash: true, out: tempDir() });
    const found = await liveAccounts(report.files, { pubkeys: add.map(({ pubkey }) => toBase58(pubkey)) });
    const data = add.map(({ pubkey }) =>
      Buffer.from(found.find((each) => Buffer.from(pubkey).equals(each.pubkey)).data),
    );
    return {
      ...report,
      data,
      resets: report.changes.map(({ detail }) => detail).filter((text) => /^reset/.test(text)),
    };
  }

  it('has a slot from the future reset, and the report says so', async () => {
    const add = accountsAt(BigInt(expected.slot) + 1n);
    const { data, resets, warnings } = await added(add);
    expect(data).to.deep.equal(accountsAt(0n).map((each) => each.data));
    expect(resets.join('\n')).to.match(/deployment slot of the program data .*\n.*slot of the lookup table/);
    expect(warnings).to.deep.equal([]);
    expect(add).to.deep.equal(accountsAt(BigInt(expected.slot) + 1n));
  });

  it('keeps a slot that the snapshot has reached', async () => {
    const add = accountsAt(BigInt(expected.slot));
    expect(await added(add)).to.deep.include({ data: add.map((each) => each.data), resets: [] });
  });

  it('brings a warning if its program data is missing', async () => {
    const [program, programData] = programAccounts(PROGRAM);
    expect((await added([program])).warnings.join()).to.include(`add the account ${toBase58(programData.pubkey)}`);
  });
});

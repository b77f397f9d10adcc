import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { decode, inspect, parseWord, verify } from '../../dist/miden/index.js';
import { MIDEN_SCHEMAS } from '../../dist/miden/schemas.js';
import { ROOT } from '../support/fixtures.js';
import { cli, tempDir } from '../support/run.js';
import { bytesOf, FOLDERS, jsonOf, objectOf, objectsIn, pathOf } from './support.js';

const MAIN = join(ROOT, 'dist', 'cli', 'main.js');
const miden = (...args) => cli(['miden', ...args]);
const crate = (name) => pathOf(`crates/0.14/${name}`);
const { accounts } = jsonOf('crates/0.14/expected.json');

/** Parsing drops the keys that a schema lacks, so equality shows that it has them all. */
function expectFits(command, report) {
  expect(MIDEN_SCHEMAS[`miden-${command}`].parse(report)).to.deep.equal(report);
}

/** Runs a command for people and then for programs. */
async function both(command, args, code = 0) {
  const text = await miden(command, ...args);
  const json = await miden(command, ...args, '--json', ...(args.includes('--out') ? ['--force'] : []));
  expect([text.code, json.code], text.stderr).to.deep.equal([code, code]);
  expectFits(command, json.json());
  return { ...text, report: json.json() };
}

describe('miden: command line', () => {
  it('has schemas that fit the reports on every fixture', () => {
    for (const name of FOLDERS.flatMap(objectsIn).filter((each) => !each.includes('/maps'))) {
      expectFits('inspect', inspect(objectOf(name)));
      expectFits('verify', verify(bytesOf(name)));
    }
    expectFits('verify', verify(Buffer.concat([bytesOf('sdk/0.13/wallet.mac'), Buffer.of(0)])));
  });

  it('inspects an account file, and warns of its keys without showing them', async () => {
    const { stdout, stderr, report } = await both('inspect', [crate('new.mac'), '--entries']);
    expect(stdout).to.contain(accounts.new.commitment).and.contain(report.maps[0].entries[0].value);
    expect(stderr).to.contain('2 unencrypted secret keys');
    for (const key of objectOf('crates/0.14/new.mac').value.keys) {
      expect(stdout + stderr + JSON.stringify(report)).to.not.contain(Buffer.from(key.reveal()).toString('hex', 0, 8));
    }
  });

  it('inspects notes and deltas, also from stdin', async () => {
    const note = await cli(['miden', 'inspect', '-'], { input: bytesOf('crates/0.14/note-rich.proof.mno') });
    expect(note.stdout).to.contain(jsonOf('crates/0.14/expected.json').notes.rich.nullifier);
    expect((await miden('inspect', crate('delta-mixed.delta'))).stdout).to.contain(
      '-7 of 0x919191919191912011919191919191, with callbacks',
    );
  });

  it('exits 1 from inspect for a faulty file, or a mismatch with a template', async () => {
    const faulty = await miden('inspect', pathOf('sdk/0.13/bad/wrong-seed.account'));
    expect([faulty.code, faulty.stderr]).to.satisfy(([code, text]) => code === 1 && text.includes('"seed" fails'));
    const template = join(tempDir(), 'shop.toml');
    writeFileSync(template, `\ufeff${readFileSync(crate('shop.toml'), 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
    expect((await both('inspect', [crate('shop.mac'), '--template', template])).stdout).to.contain(
      'symbol = SHOPKEEPERS',
    );
    expect((await both('inspect', [crate('used.mac'), '--template', template], 1)).stdout).to.contain('no such slot');
  });

  it('verifies against a commitment', async () => {
    await both('verify', [crate('used.mac'), '--expect-commitment', accounts.used.commitment]);
    const { stdout } = await both('verify', [crate('used.mac'), '--expect-commitment', accounts.new.commitment], 1);
    expect(stdout).to.match(/FAIL +commitment/);
  });

  it('exits 1 from diff only if there is a difference', async () => {
    await both('diff', [crate('used.mac'), crate('used.account')]);
    expect((await both('diff', [crate('used.mac'), crate('after-delta.mac')], 1)).stdout).to.contain(
      'changed nonce\n  - 1\n  + 3',
    );
  });

  it('applies a delta, keeps the keys for their owner alone, and strips them', async () => {
    const [next, stripped] = ['next.mac', 'public.mac'].map((name) => join(tempDir(), name));
    writeFileSync(next, 'an older file', { mode: 0o644 });
    const args = [crate('new.mac'), crate('delta-fund.delta'), '--out', next];
    expect((await miden('apply', ...args, '--json')).json().error.code).to.equal('OUTPUT_EXISTS');
    const { report } = await both('apply', [...args, '--force']);
    expect(report).to.include({ commitment: accounts.used.commitment, secretKeys: 2 });
    if (process.platform !== 'win32') expect(statSync(next).mode & 0o777).to.equal(0o600);
    expect(decode(readFileSync(next)).value.keys[0].equals(objectOf('crates/0.14/new.mac').value.keys[0])).to.equal(
      true,
    );

    expect((await both('strip-keys', [next, '--out', stripped])).report.removedKeys).to.equal(2);
    expect(verify(readFileSync(stripped))).to.include({
      ok: true,
      secretKeys: 0,
      commitment: accounts.used.commitment,
    });
    expect((await miden('strip-keys', next, '--out', next, '--force')).stderr).to.contain('would replace the input');
  });

  it('replays a history from the first transaction, and names the delta that does not fit', async () => {
    const [first, mixed] = ['patch-first.patch', 'delta-mixed.delta'].map((name) => pathOf(`crates/0.18/${name}`));
    const out = join(tempDir(), 'current.account');
    const { report } = await both('apply', [first, mixed, '--out', out]);
    expect(report.commitment).to.equal(jsonOf('crates/0.18/expected.json').accounts['after-delta'].commitment);
    const again = await miden('apply', pathOf('crates/0.18/new.mac'), first, mixed, first, '--out', out, '--json');
    expect(again.json().error).to.include({ code: 'DELTA_MISMATCH', file: first });
  });

  it('wraps a note', async () => {
    const out = join(tempDir(), 'note.mno');
    const { id, mno } = jsonOf('crates/0.18/expected.json').notes.p2id;
    const args = [pathOf('crates/0.18/note-p2id.note'), '--after-block', `${mno.details.afterBlock}`, '--out', out];
    expect((await both('wrap', args)).report).to.deep.include({ id, form: 'details', files: [out] });
    expect(readFileSync(out).equals(bytesOf(`crates/0.18/${mno.details.file}`))).to.equal(true);
  });

  it('shows a standard faucet, a pay-to-id note and a patch in words', async () => {
    const shown = async (name) => (await miden('inspect', pathOf(name))).stdout;
    expect(await shown('sdk/0.10/faucet.mac')).to.match(/Decimals +8\nSupply +0 .*\nMax supply +10,000 [A-Z]+ /);
    expect(await shown('sdk/0.13/note-p2ide.note')).to.match(/Locked until block +100\nReclaimable from block +500/);
    expect(await shown('crates/0.16/patch-reshaping.patch')).to.match(/Slots removed\n +vectors::fee\n/);
  });

  it('writes to stdout for --out -, but never a secret key or in place of the JSON report', () => {
    const cwd = tempDir();
    const run = (...args) => spawnSync(process.execPath, [MAIN, 'miden', ...args, '--out', '-'], { cwd });
    const stripped = run('strip-keys', crate('new.mac'));
    expect(verify(stripped.stdout)).to.include({ ok: true, secretKeys: 0, commitment: accounts.new.commitment });
    expect(`${stripped.stderr}`).to.contain('2 secret keys removed');
    const inputs = run('prove', crate('used.mac'), '--slot', 'vectors::slot1', '--key', '1,0,0,0');
    expect(JSON.parse(inputs.stdout)).to.have.property('advice_map');
    const withKeys = run('apply', crate('new.mac'), crate('delta-fund.delta'));
    expect([withKeys.status, withKeys.stdout.length]).to.deep.equal([2, 0]);
    expect(JSON.parse(run('strip-keys', crate('new.mac'), '--json').stdout).error.code).to.equal('USAGE');
    expect(readdirSync(cwd)).to.deep.equal([]);
  });

  it('fails with a code, and writes nothing', async () => {
    const out = join(tempDir(), 'out');
    const cases = [
      [['apply', crate('new.mac'), crate('delta-mixed.delta'), '--out', out], 1, 'DELTA_MISMATCH'],
      [['migrate', crate('new.mac'), '--to', '0.13', '--out', out], 1, 'CANNOT_CONVERT'],
      [['strip-keys', crate('note-empty.note'), '--out', out], 2, 'USAGE'],
      [['prove', crate('used.mac'), '--key', '1,0,0,0', '--out', out], 2, 'USAGE'],
      [['prove', crate('used.mac'), '--slot', '0', '--slot', '1', '--key', '1,0,0,0'], 2, 'USAGE'],
      [['verify', crate('used.mac'), '--expect-commitment', '0x12'], 2, 'USAGE'],
      [['verify', out], 2, 'IO'],
    ];
    for (const [args, exit, code] of cases) {
      const result = await miden(...args, '--json');
      expect([result.code, result.json().error.code, existsSync(out)], args.join(' ')).to.deep.equal([
        exit,
        code,
        false,
      ]);
    }
  });

  it('gives examples in the help of each command', async () => {
    for (const command of Object.keys(MIDEN_SCHEMAS).map((key) => key.slice('miden-'.length))) {
      expect((await miden(command, '--help')).stdout).to.contain(`Examples:\n  snapcodec miden ${command} `);
    }
  });
});

describe('miden: inputs for the VM', () => {
  for (const { protocol, account, prove, stack } of jsonOf('vm/expected.json')) {
    it(`writes the file from which the VM of ${protocol} read and copied the value`, async () => {
      const out = join(tempDir(), 'read.inputs');
      const { report } = await both('prove', [pathOf(account), ...prove, '--out', out]);
      expect(readFileSync(out, 'utf8')).to.equal(readFileSync(pathOf(`vm/${protocol}.inputs`), 'utf8'));
      const [{ openings, root }] = report.witnesses;
      expect(openings.map(({ present }) => present)).to.deep.equal([true, false]);
      // Before 0.14 the VM keeps a word on its stack with the last felt on top.
      const onStack = (hex) => (protocol === '0.14' ? parseWord(hex) : parseWord(hex).toReversed()).map(String);
      expect(stack).to.deep.equal([openings[0].value, root].flatMap(onStack));
    });

    const variable = `MIDEN_VM_${protocol.replace('.', '_')}`;
    it(`runs that VM again, if ${variable} names it`, function () {
      if (!process.env[variable]) this.skip();
      const printed = execFileSync(process.env[variable], [
        'run',
        pathOf('vm/copy-value.masm'),
        '-i',
        pathOf(`vm/${protocol}.inputs`),
      ]);
      expect(`${printed}`).to.contain(`Output: [${stack.join(', ')}, `);
    });
  }
});

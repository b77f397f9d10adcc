// Miden's own crates write files from seeds that the fixtures do not use, and read the files that snapcodec writes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { expect } from 'chai';
import { applyDelta, decode, encode, stripKeys, wrapNote } from '../../dist/miden/index.js';
import { testFolder, UNSORTED_VAULTS } from '../miden/ground-truth.js';
import { ROOT } from '../support/fixtures.js';
import { seed } from '../support/seed.js';

const GENERATOR = join(ROOT, 'test', 'validators', 'miden', 'generator');

const run = (...args) => execFileSync('bash', [GENERATOR, ...args], { encoding: 'utf8' });

function testOurFiles(protocol, folder) {
  const { accounts, deltas, notes } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  const objectAt = (file) => decode(readFileSync(join(folder, file)));

  /** Each case is an object, the name of a file of its kind, and what the crates must say of it. */
  function expectRead(cases) {
    const paths = cases.map(([object, like], at) => {
      const path = join(folder, `ours-${at}${extname(like)}`);
      writeFileSync(path, encode(object));
      return path;
    });
    const verdicts = run(protocol, 'read', ...paths)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(verdicts).to.have.length(cases.length);
    for (const [at, [, like, expected]] of cases.entries()) expect(verdicts[at], like).to.include(expected);
  }

  const accountVerdict = ({ id, commitment }) => ({
    id,
    commitment,
    codeError: null,
    ...(!UNSORTED_VAULTS.includes(protocol) && { sameBytes: true }),
  });

  it('the crates read what strip-keys writes', () => {
    expectRead(
      Object.values(accounts).map((account) => [
        stripKeys(objectAt(account.mac.file)),
        account.mac.file,
        { ...accountVerdict(account), secretKeys: 0 },
      ]),
    );
  });

  it('the crates read what apply writes', () => {
    const cases = Object.values(deltas).flatMap(({ file, appliesTo, result }) => {
      const { file: bare, mac } = accounts[appliesTo];
      const verdict = accountVerdict(accounts[result]);
      return [
        [applyDelta(objectAt(bare), objectAt(file)), bare, verdict],
        [applyDelta(objectAt(mac.file), objectAt(file)), mac.file, { ...verdict, secretKeys: mac.secretKeys }],
      ];
    });
    expectRead(cases);
  });

  it('the crates read what wrap writes, and would have written the same', () => {
    const cases = Object.values(notes).map(({ file, mno: { details } }) => {
      const wrapped = wrapNote(objectAt(file), { afterBlock: details.afterBlock });
      expect(readFileSync(join(folder, details.file)).equals(encode(wrapped)), file).to.equal(true);
      return [wrapped, details.file, { sameBytes: true }];
    });
    expectRead(cases);
  });
}

for (const protocol of ['0.15', '0.16', '0.18']) {
  for (const each of [1000 * seed + 1, 1000 * seed + 2]) {
    describe(`miden-protocol ${protocol}, seed ${each}`, () => {
      // The tests are declared from the generated expected.json, so it must exist before any hook runs.
      const folder = mkdtempSync(join(tmpdir(), 'snapcodec-miden-'));
      process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
      run(protocol, 'generate', `${each}`, folder);
      testFolder(folder);
      testOurFiles(protocol, folder);
    });
  }
}

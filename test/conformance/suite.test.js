import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { generateSuite, runSuite, verify } from '../../dist/index.js';
import { conformanceReport, generateSuiteReport } from '../../dist/operations/conformance/schema.js';
import { CASES, writeCases } from '../../dist/operations/conformance/suite/generate.js';
import { withContext } from '../../dist/runtime/context.js';
import { shellWord } from '../../dist/runtime/text.js';
import { casesIn, ROOT } from '../support/fixtures.js';
import { CLI, cli, failsWith, tempDir } from '../support/run.js';
import { checksOf, digestOf, pick, READER_KEYS } from './support.js';

const node = (script) => `${shellWord(process.execPath)} ${shellWord(script)}`;
const VERIFY = `${node(CLI)} verify --json {}`;

/** How our own reader must refuse each fault, so that none is refused for another reason. */
const REFUSALS = {
  'truncated-file': /TRUNCATED.*zstd/,
  'truncated-tar': /TRUNCATED/,
  'damaged-compression': /BAD_COMPRESSION/,
  'tar-checksum': /BAD_TAR.*checksum/,
  'escaping-path': /UNEXPECTED_ENTRY.*\.\./,
  'unknown-version': /UNKNOWN_VERSION/,
  'no-version': /MISSING_ENTRY.*entry version/,
  'no-manifest': /MISSING_ENTRY.*SLOT/,
  'no-status-cache': /MISSING_ENTRY.*status_cache/,
  'no-base': /WRONG_BASE/,
  'truncated-manifest': /BAD_ENCODING.*field bank/,
  'huge-count': /BAD_ENCODING.*blockhashQueue.hashes/,
  'status-cache-bytes': /BAD_ENCODING.*4 bytes follow/,
  'missing-storage': /MISSING_ENTRY.*accounts\/5/,
  'short-storage': /BAD_STORAGE/,
  'huge-account': /BAD_STORAGE/,
  'executable-byte': /BAD_STORAGE.*executable/,
  'altered-data': /check (stored-hashes|lattice-hash) failed/,
  'altered-rent-epoch': /check accounts-hash failed/,
  'lost-tombstone': /check (incremental|lattice)-hash failed/,
  'bank-hash': /check bank-hash failed/,
  capitalization: /check capitalization failed/,
  'name-hash': /check name failed/,
};

function contentsOf(folder) {
  return readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
}

async function written(cases, seed = '0') {
  const out = tempDir();
  await withContext({ threads: 1 }, (context) => writeCases(context, out, cases, seed));
  return out;
}

describe('the suite', () => {
  let suite;
  before(async () => {
    suite = join(tempDir(), 'suite');
    const { valid, invalid } = generateSuiteReport.parse(await generateSuite({ out: suite, threads: 1 }));
    expect([...valid, ...invalid]).to.have.members(readdirSync(suite).map((name) => join(suite, name)));
  });

  /** A suite of some of the cases. */
  function subset(names, directory = tempDir()) {
    for (const name of names) cpSync(join(suite, name), join(directory, name), { recursive: true });
    return directory;
  }

  it('has valid cases that we read as expected, and that their releases would load', async () => {
    for (const { name, paths, genesis, expected } of casesIn(suite).filter(({ expected }) => expected.ok)) {
      const report = await verify(paths, { genesis, for: expected.release ?? undefined, threads: 1 });
      expect(report.error, name).to.equal(undefined);
      expect(pick(report, READER_KEYS), name).to.deep.equal(pick(expected, READER_KEYS));
      if (/incremental|repeated|shared|stale|hot/.test(name))
        expect(await digestOf(paths), name).to.equal(expected.stateDigest);
    }
  });

  it('has invalid cases that we refuse for their stated fault', async () => {
    const invalid = casesIn(suite).filter(({ expected }) => !expected.ok);
    for (const { name, paths, expected } of invalid) {
      const { error } = await verify(paths, { threads: 1 }).catch((error) => ({ error }));
      expect(`${error?.code} ${error?.message}`, name).to.match(REFUSALS[expected.fault]);
    }
    expect([...new Set(invalid.map(({ expected }) => expected.fault))]).to.have.members(Object.keys(REFUSALS));
  });

  it('has the same bytes for the same seed, and other accounts for another', async () => {
    const some = CASES.filter(({ name }) => ['1.1-tombstones', '4.4-incremental'].includes(name));
    const [again, other] = [await written(some), await written(some, '1')];
    for (const { name } of some) expect(contentsOf(join(again, name))).to.deep.equal(contentsOf(join(suite, name)));
    expect(casesIn(other)[0].expected.stateDigest).not.to.equal(casesIn(again)[0].expected.stateDigest);
  });

  describe('run against a reader', () => {
    const detailsOf = (report) => checksOf(report, 'fail').map(({ detail }) => detail);
    const onPlain = (reader, options) => runSuite({ suite: join(suite, '4.4-plain'), reader, ...options });
    const printing = (changes) => {
      const [expected] = JSON.parse(readFileSync(join(suite, '4.4-plain', 'expected.json'), 'utf8'));
      return `echo ${shellWord(JSON.stringify({ ...expected, ...changes }))}; : {}`;
    };

    it('passes snapcodec verify, in a directory whose name a shell would act on', async () => {
      const parent = tempDir();
      const directory = subset(
        ['1.9-incremental', 'invalid-1.9-altered-data', '1.1-plain'],
        join(parent, `a b'"$(touch ran)\`touch ran\`;*`),
      );
      const junit = join(parent, 'report.xml');
      const args = [
        'conformance',
        'run',
        directory,
        '--reader',
        `${VERIFY} --genesis "{genesis}"`,
        '--for',
        '1.9',
        '--json',
        '--junit',
        junit,
      ];
      const { code, json } = await cli(args, { cwd: parent });
      expect(conformanceReport.parse(json()).counts).to.deep.equal({ passed: 3, failed: 0, skipped: 1 });
      expect(code).to.equal(0);
      expect(readFileSync(junit, 'utf8')).to.include('tests="4" failures="0"');
      expect(existsSync(join(parent, 'ran'))).to.equal(false);
    });

    it('fails a reader that returns stale accounts', async () => {
      const asTar = CASES.filter(({ name }) => ['1.18-tombstones', '1.18-newest-first'].includes(name));
      const directory = await written(asTar.map((each) => ({ ...each, compression: 'none' })));
      const report = await runSuite({
        suite: directory,
        reader: `${node(join(ROOT, 'test/conformance/stale-reader.js'))} {}`,
      });
      expect(checksOf(report, 'pass').map(({ of }) => of)).to.deep.equal(['1.18-tombstones']);
      expect(checksOf(report, 'fail').map(({ of, path }) => [of, path])).to.deep.equal([
        ['1.18-newest-first', 'liveAccounts'],
      ]);
    });

    it('fails a reader that accepts everything, on the command line too', async () => {
      const directory = subset(['4.4-plain', 'invalid-4.4-bank-hash']);
      const { code, stdout } = await cli(['conformance', 'run', directory, '--reader', printing({})]);
      expect(code).to.equal(1);
      expect(stdout)
        .to.match(/pass +reads +4.4-plain\nFAIL +refuses/)
        .and.include('accepted it, although the bank hash');
    });

    it('fails a reader that refuses everything, and takes no crash for a refusal', async () => {
      const directory = subset(['4.4-plain', 'invalid-4.4-bank-hash']);
      const failures = async (reader) => detailsOf(await runSuite({ suite: directory, reader: `: {}; ${reader}` }));
      expect(await failures('echo no >&2; exit 1')).to.deep.equal(['the reader refused it: no']);
      expect(await failures('exit 101')).to.deep.equal(Array(2).fill('the reader exited with 101'));
      expect(await failures('kill -KILL $$')).to.deep.equal(Array(2).fill('the reader was killed by SIGKILL'));
    });

    it('demands the required keys, and compares the optional ones that are printed', async () => {
      expect((await onPlain(printing({ stateDigest: undefined, slot: 9000 }))).ok).to.equal(true);
      expect(detailsOf(await onPlain(printing({ stateDigest: 'ab' })))[0]).to.match(/^stateDigest is "ab"/);
      expect(detailsOf(await onPlain(printing({ bankHash: undefined })))[0]).to.match(/^bankHash is missing/);
      expect(detailsOf(await onPlain('echo fine {}'))[0]).to.match(/one JSON object/);
    });

    it('stops a reader that takes too long, with all that it started', async () => {
      const late = join(tempDir(), 'late');
      const report = await onPlain(`: {}; (sleep 1; touch ${shellWord(late)}) & sleep 100`, { timeout: 0.05 });
      expect(detailsOf(report)).to.deep.equal(['the reader gave no answer within 0.05 s']);
      await setTimeout(1200);
      expect(existsSync(late)).to.equal(false);
    });

    it('stops a reader that prints without end, or when it is aborted', async () => {
      expect(detailsOf(await onPlain('yes {}'))[0]).to.match(/more than 16 MiB/);
      await failsWith('ABORTED', onPlain(': {}; sleep 100', { signal: AbortSignal.timeout(200) }));
    });

    it('refuses a run that could prove nothing', async () => {
      await failsWith('USAGE', onPlain('true'));
      await failsWith('USAGE', onPlain(VERIFY, { skip: ['plain'] }));
      await failsWith('USAGE', onPlain(VERIFY, { seed: 1 }));
      await failsWith('USAGE', runSuite({ suite: tempDir(), reader: VERIFY }));
      const directory = subset(['invalid-4.4-bank-hash']);
      const [{ paths, genesis }] = casesIn(directory);
      rmSync(paths[0]);
      await failsWith('USAGE', runSuite({ suite: directory, reader: VERIFY }));
      writeFileSync(join(genesis, '../expected.json'), '[{"files": 3}]');
      await failsWith('USAGE', runSuite({ suite: directory, reader: VERIFY }));
    });
  });
});

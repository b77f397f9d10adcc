import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { conformance, listCodecs, restore, runSuite } from '../../dist/index.js';
import { conformanceReport } from '../../dist/operations/conformance/schema.js';
import { tarOfFiles } from '../archive/support.js';
import { CASES, fixture } from '../support/fixtures.js';
import { cli, failsWith, tempDir } from '../support/run.js';
import { checksOf } from './support.js';

const QUICK = { versions: [], compressions: [], threads: 1 };
const [PLAIN] = fixture('1.1-plain').paths;

/** Each value is the path of a file to copy, or bytes. */
function folderWith(files) {
  const folder = tempDir();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    if (typeof content === 'string') copyFileSync(content, join(folder, name));
    else writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe('conformance of archives', () => {
  it('passes a pair whose manifest a migration would correct, and leaves no scratch file', async () => {
    const scratch = tempDir();
    const { paths } = CASES.find(({ folder, paths }) => folder === '1.18-eah-stop' && paths.length === 2);
    const report = await conformance(paths, { compressions: ['lz4'], threads: 1, scratch });
    expect(checksOf(report, 'fail')).to.deep.equal([]);
    const tooOld = listCodecs().flatMap(({ version, cannotHold }) => (cannotHold ? `version:${version}` : []));
    expect(checksOf(report, 'skipped').map(({ name }) => name)).to.deep.equal([...tooOld, ...tooOld]);
    const passed = 2 * (5 + listCodecs().length - tooOld.length);
    expect(report.counts).to.deep.equal({ passed, failed: 0, skipped: 2 * tooOld.length });
    expect(readdirSync(scratch)).to.deep.equal([]);
  });

  it('searches folders, pairs each incremental with the nearest base, and passes over all else', async () => {
    const [full, incremental] = fixture('1.18-incremental', 1).paths;
    const [otherFull] = fixture('1.18-incremental-whole-hash').paths;
    const folder = folderWith({
      [`a/${basename(otherFull)}`]: otherFull,
      [`b/remote/${basename(full)}`]: full,
      [`b/${basename(incremental)}`]: incremental,
      'b/genesis.bin': fixture('1.1-plain').genesis,
      'b/genesis.tar.gz': gzipSync(tarOfFiles({ 'genesis.bin': 'x' })),
      'b/snapshot-notes.txt': Buffer.from('text'),
      'b/log.gz': gzipSync('no tar'),
      'b/sources.tar': tarOfFiles({ README: 'x' }),
      'c/renamed': PLAIN,
    });
    symlinkSync(folder, join(folder, 'c/loop'));
    symlinkSync('nowhere', join(folder, 'c/dangling'));
    const { ok, results } = await conformance([folder, join(folder, 'b/genesis.bin')], QUICK);
    expect(results.map(({ files }) => files.map((file) => dirname(relative(folder, file))))).to.deep.equal([
      ['a'],
      ['b/remote', 'b'],
      ['b/remote'],
      ['c'],
    ]);
    expect(ok).to.equal(true);
  });

  it('fails damaged snapshots and an incremental without its base, and goes on', async () => {
    const bytes = readFileSync(PLAIN);
    const orphan = fixture('4.4-hard-fork', 1).paths[1];
    const folder = folderWith({
      [`1/${basename(PLAIN)}`]: Buffer.from('<html>'),
      '2/mainnet.tar.bz2': bytes.subarray(0, 1000),
      '3/backup': tarOfFiles({ README: 'x', version: '1.2.0' }),
      [`4/${basename(orphan)}`]: orphan,
      [`5/${basename(PLAIN).replace('-3-', '-4-')}`]: bytes,
      '6/sound': bytes,
    });
    const report = await conformance(folder, QUICK);
    const reasons = [/HTML/, /truncated/, /no such file/, /full archive of slot 9/, /check name failed/];
    const failures = checksOf(report, 'fail');
    expect(failures.map(({ name }) => name)).to.deep.equal(reasons.map(() => 'verify'));
    for (const [index, reason] of reasons.entries()) expect(failures[index].detail).to.match(reason);
    expect(report).to.deep.include({ ok: false, counts: { passed: 4, failed: 5, skipped: 15 } });
  });

  it('takes a store, also inside a folder', async () => {
    const folder = tempDir();
    const out = join(folder, 'store');
    await restore(fixture('1.18-duplicates', 1).paths, { out, threads: 1 });
    const report = await conformance(folder, { ...QUICK, versions: ['hot-v1'] });
    expect(checksOf(report, 'fail')).to.deep.equal([]);
    expect(report.results.map(({ files }) => files)).to.deep.equal([[out]]);
    expect(report.counts.passed).to.equal(5);
  });

  it('takes a pair of URLs, and never shows their password', async () => {
    const { paths } = fixture('1.18-duplicates', 1);
    const files = new Map(paths.map((path) => [`/${basename(path)}`, readFileSync(path)]));
    files.set('/damaged.tar.zst', readFileSync(paths[0]).subarray(0, 500));
    const server = createServer((request, response) => {
      const bytes = files.get(request.url.split('?')[0]);
      response.writeHead(bytes ? 200 : 404).end(bytes);
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    const urlOf = (path) => `http://user:hunter2@127.0.0.1:${server.address().port}${path}?key=hunter2`;
    try {
      const junit = join(tempDir(), 'report.xml');
      const report = await conformance([...files.keys()].map(urlOf), { ...QUICK, junit });
      expect(report.results.map(({ files, checks }) => `${files.length} ${checks[0].status}`)).to.deep.equal([
        '1 pass',
        '2 pass',
        '1 fail',
      ]);
      const errors = [
        await failsWith('NETWORK', conformance(urlOf('/missing.tar.zst'), QUICK)),
        await failsWith('USAGE', runSuite({ suite: urlOf('/suite'), reader: 'true {}' })),
      ];
      expect(JSON.stringify([report, errors]) + readFileSync(junit, 'utf8')).not.to.include('hunter2');
    } finally {
      server.close();
    }
  });

  it("fails with the error of the caller's own callback", async () => {
    const mine = new Error('mine');
    const fail = () => {
      throw mine;
    };
    for (const options of [{ onResult: fail }, { onProgress: fail }])
      expect(await conformance(PLAIN, { ...QUICK, ...options }).catch((error) => error)).to.equal(mine);
  });

  it('takes finding nothing for an error', async () => {
    await failsWith('USAGE', conformance(folderWith({ 'genesis.bin': fixture('1.1-plain').genesis })));
    await failsWith('IO', conformance(join(tempDir(), 'missing')));
    await failsWith('USAGE', conformance([]));
    await failsWith('USAGE', conformance(PLAIN, { versions: ['9'] }));
  });

  it('stops when it is aborted, and writes no report', async () => {
    const [controller, out] = [new AbortController(), tempDir()];
    const onProgress = ({ phase }) => phase === 'writing' && controller.abort();
    await failsWith(
      'ABORTED',
      conformance(PLAIN, { signal: controller.signal, onProgress, junit: join(out, 'report.xml') }),
    );
    expect(readdirSync(out)).to.deep.equal([]);
  });

  it('replaces an earlier JUnit report, and nothing else', async () => {
    const folder = folderWith({ 'report.xml': Buffer.from('<?xml old'), archive: PLAIN });
    await conformance(PLAIN, { ...QUICK, junit: join(folder, 'report.xml') });
    expect(readFileSync(join(folder, 'report.xml'), 'utf8')).to.include('tests="4" failures="0"');
    await failsWith('OUTPUT_EXISTS', conformance(PLAIN, { ...QUICK, junit: join(folder, 'archive') }));
  });
});

describe('snapcodec conformance', () => {
  it('reads standard input, and prints every row as JSON', async () => {
    const { code, json } = await cli(['conformance', '-', '--json'], { input: readFileSync(PLAIN) });
    const { results } = conformanceReport.parse(json());
    expect(code).to.equal(0);
    expect(results[0].checks.map(({ name, status }) => `${status} ${name}`)).to.deep.equal(
      [
        ['verify', 'bytes:manifest', 'bytes:status-cache', 'bytes:account-files'],
        listCodecs().map(({ version }) => `version:${version}`),
        ['zstd', 'bzip2', 'gzip', 'lz4', 'none'].map((compression) => `compression:${compression}`),
      ]
        .flat()
        .map((name) => `pass ${name}`),
    );
  });

  it('exits with 1, and keeps hostile text inert in the matrix and in JUnit', async () => {
    const folder = folderWith({ 'snapshot<a&"b">\x1b[2J.tar': tarOfFiles({ version: '1.2.0', ']]></x>\x07': '' }) });
    const junit = join(tempDir(), 'report.xml');
    const { code, stdout } = await cli(['conformance', folder, '--junit', junit]);
    const report = readFileSync(junit, 'utf8');
    const skipped = 8 + listCodecs().length;
    expect(code).to.equal(1);
    expect(stdout)
      .to.match(/^verify +manifest +status-cache.*\nFAIL +skip/m)
      .and.include(`FAILED: 0 checks passed, 1 failed, ${skipped} skipped`);
    expect(stdout + report).not.to.match(/[^\P{Cc}\n]/u);
    expect(report)
      .to.include(`tests="${skipped + 1}" failures="1" errors="0" skipped="${skipped}"`)
      .and.include('&#60;/x&#62;');
    const outsideTags = report.replace(/<\/?(\?xml|testsuites?|testcase|failure|skipped)( \w+="[^"<>]*")*[/?]?>/g, '');
    expect(outsideTags).not.to.match(/[<>"]|&(?!#\d+;)/);
  });
});

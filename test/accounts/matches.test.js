// A query keeps its matches during the first pass where it can, and must then give what a second pass would.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { packArchive } from '../../dist/archive/write.js';
import { KeyTable } from '../../dist/records/key-table.js';
import { withContext } from '../../dist/runtime/context.js';
import { publishFile } from '../../dist/runtime/output.js';
import { DATALESS_MATCH_SIZE } from '../../dist/snapshot/dedupe/matches.js';
import { survey } from '../../dist/snapshot/dedupe/survey.js';
import { Snapshot } from '../../dist/snapshot/open/snapshot.js';
import { totalSnapshot } from '../../dist/snapshot/totals/total-snapshot.js';
import { fixture } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { forAll, KEYS, largeWorld, sorted, tombstone, worlds, writeWorld } from './model.js';
import { answer, queries } from './queries.js';
import { exported, parseLines, rowsOf } from './rows.js';

const withoutData = (rows) => rows.map(({ data, ...row }) => row);

/** Only a compressed archive is worth keeping all the headers of. */
function packWorld(world) {
  const pack = async (context, directory) => {
    const paths = readdirSync(directory, { recursive: true }).filter((path) =>
      statSync(join(directory, path)).isFile(),
    );
    const entries = paths.sort().map((path) => {
      const bytes = readFileSync(join(directory, path));
      return { path, type: 'file', size: bytes.length, chunks: [bytes] };
    });
    const file = join(tempDir(), 'part.tar.zst');
    await publishFile(file, packArchive(context, entries, { compression: 'zstd' }), {});
    return file;
  };
  return withContext({ threads: 1 }, async (context) => {
    const [full, incremental] = writeWorld(world);
    return [await pack(context, full), await pack(context, incremental)];
  });
}

describe('an export without data', () => {
  it('agrees with the model under any filter', () =>
    forAll([worlds, queries], 60, async (world, query) => {
      const paths = await packWorld(world);
      for (const filter of [query, {}]) {
        const { bytes, report } = await exported(paths, { ...filter, noData: true });
        const { rows, notFound } = answer(world, filter);
        expect(sorted(parseLines(bytes))).to.deep.equal(sorted(withoutData(rows)));
        expect(report).to.deep.include({ count: rows.length, notFound });
      }
    }));

  it('reads a compressed archive once, and warns as a second pass does', async () => {
    const world = largeWorld(60_000);
    const expected = sorted(withoutData(answer(world, {}).rows)).join();
    for (const [paths, readsTwice] of [
      [await packWorld(world), false],
      [writeWorld(world), true],
    ]) {
      const phases = new Set();
      const { bytes, report } = await exported(paths, { noData: true, onProgress: ({ phase }) => phases.add(phase) });
      expect(sorted(parseLines(bytes)).join()).to.equal(expected);
      expect(report.warnings.join()).to.include('lamports');
      expect(phases.has('reading accounts')).to.equal(readsTwice);
    }
  });

  it('drops the superseded records of more storages than there are buckets', async () => {
    const records = (slot) =>
      KEYS.slice(slot % 20).map((pubkey) => ({ ...tombstone(pubkey), lamports: BigInt(slot + 1) }));
    const world = Array.from({ length: 700 }, (_, id) => ({ slot: id % 23, records: records(id) }));
    const rows = await rowsOf(await packWorld(world), { noData: true });
    expect(sorted(rows)).to.deep.equal(sorted(withoutData(answer(world, {}).rows)));
  });

  for (const name of ['1.18-duplicates', '4.4-incremental']) {
    it(`gives the rows of a whole export of ${name}, in the pass that verifies it`, async () => {
      const { paths } = fixture(name, -1);
      expect(await rowsOf(paths, { noData: true, verify: true })).to.deep.equal(withoutData(await rowsOf(paths)));
    });
  }
});

describe('the matches of a first pass', () => {
  it('do not overwrite a watched account that lies before them', () =>
    withContext({}, async (context) => {
      const records = KEYS.map((pubkey, index) => ({ ...tombstone(pubkey), lamports: BigInt(index + 1) }));
      const snapshot = await Snapshot.open(context, writeWorld([{ slot: 1, records }])[0]);
      const filter = { pubkeys: KeyTable.of(KEYS.slice(1)).share(), memcmp: [] };
      const request = { watched: KeyTable.of([KEYS[0]]).share(), matches: { filter, withData: true, mostBytes: 1e6 } };
      const { totals } = await totalSnapshot(snapshot, request);
      expect(totals.states[0].account(KEYS[0])).to.include({ lamports: 1n });
    }));

  it('are dropped as a whole if one more comes than their bound allows', () =>
    withContext({}, async (context) => {
      const world = largeWorld(12_000);
      const live = world.flatMap(({ records }) => records).filter(({ lamports }) => lamports > 0n).length;
      const snapshot = await Snapshot.open(context, writeWorld(world));
      const keep = (count) => ({ filter: { memcmp: [] }, withData: false, mostBytes: count * DATALESS_MATCH_SIZE });
      expect((await survey(snapshot, keep(live))).matches).to.be.a('function');
      expect((await survey(snapshot, keep(live - 1))).matches).to.equal(undefined);
    }));
});

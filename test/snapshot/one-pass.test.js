import { expect } from 'chai';
import { viewOf } from '../../dist/binary/bytes.js';
import { BatchBuffers } from '../../dist/runtime/batch-buffers.js';
import { DEFAULT_LIMITS } from '../../dist/runtime/limits.js';
import { listRecords } from '../../dist/snapshot/scan/batch.js';
import { Batcher } from '../../dist/snapshot/scan/batcher.js';
import { KNOWN_OWNERS, ownerNumberAt } from '../../dist/snapshot/totals/totals-entry.js';
import { noise } from '../archive/support.js';
import { runScript } from '../support/run.js';
import { account, recordsOf } from '../support/snapshots.js';
import { assertOnePassAgrees } from './one-pass-property.js';

const urlOf = (path) => JSON.stringify(new URL(path, import.meta.url));

describe('one pass over a snapshot', () => {
  for (const [threads, numRuns] of [
    [1, 25],
    [2, 10],
    [7, 4],
    [32, 2],
  ]) {
    it(`gives the totals of a naive model on ${threads} threads`, () => assertOnePassAgrees({ threads, numRuns }));
  }

  const inAnotherProcess = (prelude) => `
    import ${urlOf('../support/seed.js')};
    import { chooseFastestRounds } from ${urlOf('../../dist/hashing/kernel/choose-rounds.js')};
    import { chooseRounds, compileKernelFile } from ${urlOf('../../dist/hashing/kernel/load.js')};
    import { assertOnePassAgrees } from ${urlOf('one-pass-property.js')};
    ${prelude};
    await assertOnePassAgrees({ threads: 2, numRuns: 5 });
    console.log('agrees');
  `;

  for (const [title, prelude, env] of [
    ['with the kernel of 256 bits', "chooseRounds(compileKernelFile('rounds-256'))"],
    ['with the kernel that the command line chooses', 'chooseFastestRounds()'],
    ['without SIMD', '', { SNAPCODEC_NO_SIMD: '1' }],
  ]) {
    it(`gives them ${title}`, () => expect(runScript(inAnotherProcess(prelude), env)).to.equal('agrees\n'));
  }
});

describe("the number of an entry's owner", () => {
  const numberOf = (owner) => ownerNumberAt(viewOf(recordsOf([account(1, { owner })])), 0);

  it('is its place among the known owners', () => expect(KNOWN_OWNERS.map(numberOf)).to.eql([...KNOWN_OWNERS.keys()]));

  it('is the one for others if any byte differs', () => {
    const nearMisses = KNOWN_OWNERS.flatMap((owner) => Array.from(owner, (byte, at) => owner.with(at, byte ^ 1)));
    expect([...new Set(nearMisses.map(numberOf))]).to.eql([KNOWN_OWNERS.length]);
  });
});

describe('cutting storages into batches', () => {
  const sizes = [0, 5, 300, 0, 9];
  const records = recordsOf(sizes.map((size, index) => account(index + 1, { data: noise(size, index) })));
  const buffers = new BatchBuffers();
  const frames = [0, 1].map(() => new Uint8Array(new SharedArrayBuffer(2048)));

  /** Feeds the file in two chunks, each of which is lent or not, and returns each record's offset and data length. */
  function recordsFound(file, cut, lent, mayEndEarly) {
    const batcher = new Batcher(buffers, DEFAULT_LIMITS, 400);
    const batches = [];
    batcher.beginStorage({ storage: 0, slot: 1n, id: 0n, part: 0, length: file.length, mayEndEarly });
    for (const [index, bytes] of [file.subarray(0, cut), file.subarray(cut)].entries()) {
      const chunk = frames[index].subarray(3, 3 + bytes.length);
      chunk.set(bytes);
      if (lent[index]) buffers.lend(chunk, () => {});
      batches.push(...batcher.add(lent[index] ? chunk : bytes));
      if (lent[index]) buffers.giveBack(chunk);
    }
    batcher.endStorage();
    return [...batches, ...batcher.finish()].flatMap((batch) => {
      const { offsets, segments, segmentOf } = listRecords(batch);
      const found = Array.from(offsets, (at, index) => {
        const { offset, start } = segments[segmentOf[index]];
        return `${offset + at - start}:${viewOf(batch.records).getUint32(at + 8, true)}`;
      });
      buffers.giveBack(batch.records);
      return found;
    });
  }

  function forEveryCut(file, check) {
    for (let cut = 0; cut <= file.length; cut++) {
      for (const lent of [
        [true, true],
        [true, false],
        [false, true],
      ])
        check((mayEndEarly) => recordsFound(file, cut, lent, mayEndEarly), `cut at ${cut}`);
    }
  }

  const EXPECTED = '0:0,136:5,280:300,720:0,856:9';

  for (const [title, file] of [
    ['that ends with its records', records],
    ['without its last padding', records.subarray(0, -7)],
    ['with zeros after its records', Buffer.concat([records, Buffer.alloc(200)])],
  ]) {
    it(`finds the same records at every cut of a file ${title}`, () =>
      forEveryCut(file, (find, where) => expect(find(true).join(), where).to.equal(EXPECTED)));
  }

  for (const [title, rest, mayEndEarly] of [
    ['a byte after the end mark', Buffer.alloc(200).fill(1, 199), true],
    ['zeros within the listed length', Buffer.alloc(200), false],
    ['a piece of a header', Buffer.alloc(16, 1), true],
  ]) {
    it(`refuses ${title} at every cut, and names its offset`, () =>
      forEveryCut(Buffer.concat([records, rest]), (find, where) =>
        expect(() => find(mayEndEarly), where)
          .to.throw()
          .that.includes({ code: 'BAD_STORAGE', offset: records.length }),
      ));
  }
});

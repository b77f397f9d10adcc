import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { withContext } from '../../dist/runtime/context.js';
import { sortBucket } from '../../dist/sort/sort-bucket.js';
import { Sorter } from '../../dist/sort/sorter.js';
import { noise } from '../archive/support.js';
import { tempDir } from '../support/run.js';

const WIDTH = 40;

/** Entries whose first `shared` bytes are the same. */
function entries(count, shared) {
  const bytes = noise(count * WIDTH, shared);
  for (let at = 0; at < bytes.length; at += WIDTH) bytes.fill(7, at, at + shared);
  return bytes;
}

function plainSort(bytes) {
  const each = Array.from({ length: bytes.length / WIDTH }, (_, index) =>
    bytes.latin1Slice(index * WIDTH, (index + 1) * WIDTH),
  );
  return Buffer.from(each.sort().join(''), 'latin1');
}

describe('the sorter', () => {
  for (const [count, shared, threads] of [
    [0, 0, 1],
    [1, 0, 1],
    [5000, 0, 1],
    [5000, 37, 1],
    [5000, 3, 1],
    [260_000, 0, 2],
    [260_000, 31, 2],
    [260_000, WIDTH, 1],
  ]) {
    it(`sorts ${count} entries with ${shared} bytes in common like a plain sort, on ${threads} threads`, async () => {
      const scratch = tempDir();
      const input = entries(count, shared);
      const chunks = [];
      await withContext({ threads, scratch }, async (context) => {
        context.workers.start();
        const sorter = new Sorter(context, WIDTH);
        for (let at = 0; at < input.length; at += 1000 * WIDTH) sorter.add(input.subarray(at, at + 1000 * WIDTH));
        for await (const chunk of sorter.sorted()) chunks.push(Buffer.from(chunk));
      });
      expect(Buffer.concat(chunks).equals(plainSort(input))).to.equal(true);
      expect(readdirSync(scratch)).to.deep.equal([]);
    });
  }

  it('sorts in many buckets when it is told which bytes are shared', () =>
    withContext({ threads: 1, scratch: tempDir() }, async (context) => {
      const input = entries(260_000, 5);
      const [grouped, whole] = [0, 1].map(() => new Sorter(context, WIDTH, 5));
      for (const sorter of [grouped, whole]) sorter.add(input);
      const [sizes, chunks] = [[], []];
      for await (const size of grouped.mapBuckets(async ({ size }) => size)) sizes.push(size);
      for await (const chunk of whole.sorted()) chunks.push(Buffer.from(chunk));
      expect(sizes).to.have.length(256);
      expect(Buffer.concat(chunks).equals(plainSort(input))).to.equal(true);
    }));

  it('splits a bucket until every piece fits its memory', () =>
    withContext({ threads: 1, scratch: tempDir() }, async (context) => {
      // Two values for each byte, so that each split only halves.
      const input = entries(20_000, 20).map((byte, at) => (at % WIDTH < 20 ? byte : byte & 1));
      const sorter = new Sorter(context, WIDTH);
      sorter.add(input);
      const chunks = [];
      for await (const pieces of sorter.mapBuckets(async (bucket) =>
        Array.from(sortBucket(bucket, { largest: 60_000 }), (chunk) => Buffer.from(chunk)),
      )) {
        chunks.push(...pieces);
      }
      expect(Math.max(...chunks.map((chunk) => chunk.length))).to.be.at.most(60_000);
      expect(Buffer.concat(chunks).equals(plainSort(input))).to.equal(true);
    }));
});

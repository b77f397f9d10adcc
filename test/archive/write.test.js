import { expect } from 'chai';
import seekBzip from 'seek-bzip';
import { extract } from 'tar-stream';
import { COMPRESSIONS } from '../../dist/archive/names.js';
import { openArchive } from '../../dist/archive/open.js';
import { packArchive } from '../../dist/archive/write.js';
import { withContext } from '../../dist/runtime/context.js';
import { digests, failure, MiB, mixed, noise, pack, packEntries, read, requireTool, run } from './support.js';

// Runs of exactly four are what bzip2's first stage makes longer.
const files = {
  version: '1.2.0',
  empty: '',
  a: mixed(MiB),
  b: noise(MiB + 3),
  c: Buffer.alloc(7 * MiB),
  d: 'aaaabbbb'.repeat(30_000),
};

describe('packArchive', () => {
  for (const compression of COMPRESSIONS) {
    describe(compression, () => {
      const options = { compression, level: 1 };
      let bytes;
      before(async () => {
        bytes = await pack(files, options);
      });

      it('writes the same bytes whatever the threads and the chunks', async () => {
        expect(bytes.equals(await pack(files, options, 3, 99_999))).to.equal(true);
      });

      it('writes what we read, as one stream unless it is zstd', async () => {
        const result = await read(bytes);
        expect(result.files).to.deep.equal(digests(files));
        expect(result.archive.compression).to.equal(compression);
        expect(result.facts).to.include({ frames: compression === 'zstd' ? 3 : 1, trailingBytes: 0 });
      });

      it("writes what the system's tool reads", async function () {
        requireTool(this, compression === 'none' ? 'tar' : compression);
        if (compression === 'none') expect(run('tar', ['-xOf', '-', 'b'], bytes).equals(files.b)).to.equal(true);
        else expect(run(compression, ['-dc'], bytes).equals(await pack(files, { compression: 'none' }))).to.equal(true);
      });
    });
  }

  it('splices bzip2 blocks so that a reader of one stream gets all', async () => {
    const content = { a: mixed(400_000) };
    const unpacked = seekBzip.decode(await pack(content, { compression: 'bzip2', level: 1 }));
    expect(unpacked.equals(await pack(content, { compression: 'none' }))).to.equal(true);
  });

  it('fixes times, owners and modes', async () => {
    const entries = [
      { path: 'snapshots', type: 'directory', size: 0 },
      { path: 'version', type: 'file', size: 2, chunks: [Buffer.from('1'), Buffer.alloc(0), Buffer.from('2')] },
    ];
    const reader = extract();
    reader.end(await packEntries(entries, { compression: 'none' }));
    const seen = [];
    for await (const entry of reader) {
      const { name, type, size, mode, uid, gid, mtime } = entry.header;
      seen.push([name, type, size, mode, uid, gid, mtime.getTime()]);
      entry.resume();
    }
    expect(seen).to.deep.equal([
      ['snapshots', 'directory', 0, 0o755, 0, 0, 0],
      ['version', 'file', 2, 0o644, 0, 0, 0],
    ]);
  });

  it('pulls an entry only after the body before it', async () => {
    const events = [];
    function* body(path) {
      yield Buffer.from('x');
      events.push(`${path} used up`);
    }
    function* entries() {
      for (const path of ['a', 'b']) {
        events.push(`${path} pulled`);
        yield { path, type: 'file', size: 1, chunks: body(path) };
      }
    }
    await packEntries(entries(), { compression: 'zstd' });
    expect(events).to.deep.equal(['a pulled', 'a used up', 'b pulled', 'b used up']);
  });

  it('states the size of an entry over 8 GiB', async () => {
    const size = 2 ** 33 + 5;
    await withContext({}, async (context) => {
      const entries = [{ path: 'big', type: 'file', size, chunks: [new Uint8Array(2 * MiB)] }];
      const archive = await openArchive(context, packArchive(context, entries, { compression: 'none' }), {
        once: true,
      });
      expect((await archive.entries().next()).value).to.include({ path: 'big', size });
    });
  });

  it('refuses a body of the wrong size', async () => {
    for (const size of [2, 4]) {
      const entries = [{ path: 'a', type: 'file', size, chunks: [Buffer.from('abc')] }];
      expect(await failure(packEntries(entries, { compression: 'zstd' }), 'INTERNAL')).to.include({
        entry: 'a',
        found: '3',
      });
    }
  });

  it('uses the level, and refuses one out of range', async () => {
    for (const compression of ['zstd', 'gzip', 'bzip2']) {
      const [low, high] = await Promise.all([1, 9].map((level) => pack({ a: mixed(300_000) }, { compression, level })));
      expect(high.length).to.be.below(low.length);
    }
    for (const [compression, level] of [
      ['zstd', 23],
      ['zstd', 1.5],
      ['bzip2', 0],
      ['gzip', 10],
      ['lz4', 2],
    ]) {
      await failure(pack({}, { compression, level }), 'USAGE');
    }
  });
});

import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { COMPRESSIONS } from '../../dist/archive/names.js';
import { ERROR_CODES } from '../../dist/errors.js';
import {
  digests,
  failure,
  lend,
  MiB,
  member,
  mixed,
  noise,
  octal,
  pack,
  pass,
  read,
  requireTool,
  run,
  tarOf,
  tarOfFiles,
  useFolder,
  withArchive,
} from './support.js';

const files = {
  version: '1.2.0',
  'accounts/1.1': mixed(700_000),
  'accounts/2.2': noise(150_000),
  zeros: Buffer.alloc(5 * MiB),
};
const tar = tarOfFiles(files);
const small = { version: '1.2.0', 'accounts/1.1': 'abcabcabd'.repeat(9) };
const skippable = (size) => Buffer.concat([Buffer.of(0x5e, 0x2a, 0x4d, 0x18, size, 0, 0, 0), noise(size)]);

/** Two streams, split at an odd place of the tar. */
function inTwo(tool, bytes, between = Buffer.alloc(0)) {
  return Buffer.concat([run(tool, ['-c'], bytes.subarray(0, 777)), between, run(tool, ['-c'], bytes.subarray(777))]);
}

describe('decompression', () => {
  const at = useFolder();

  const commands = ['zstd -1', 'zstd -12 --long=27', 'zstd --no-check', 'bzip2 -1', 'bzip2 -9', 'gzip -1', 'gzip -9'];
  commands.push('lz4 -B4 -BD -BX', 'lz4 -B7 -BD -9', 'lz4 -B5 --no-frame-crc', 'lz4 --content-size');
  for (const command of commands) {
    it(`reads what ${command} writes`, async function () {
      const [tool, ...flags] = command.split(' ');
      requireTool(this, tool);
      const path = at('misnamed.tar.gz', run(tool, [...flags, '-c', at('plain', tar)]));
      const result = await read(path);
      expect(result.files).to.deep.equal(digests(files));
      expect(result.archive).to.include({ compression: tool, fileName: 'misnamed.tar.gz' });
      expect(result.facts).to.include({ unpackedSize: tar.length, frames: 1, trailingBytes: 0 });
    });
  }

  for (const tool of ['zstd', 'lz4', 'bzip2', 'gzip']) {
    describe(tool, () => {
      beforeEach(function () {
        requireTool(this, tool);
      });
      const padding = ['zstd', 'lz4'].includes(tool) ? skippable(9) : Buffer.alloc(0);
      const empty = () => run(tool, ['-c'], '');

      it('reads all streams, empty ones too, given a byte at a time', async () => {
        const bytes = Buffer.concat([inTwo(tool, tarOfFiles(small), Buffer.concat([padding, empty()])), padding]);
        const { files, facts } = await read(lend(bytes, 1));
        expect(files).to.deep.equal(digests(small));
        expect(facts).to.include({ frames: tool === 'gzip' ? 1 : 3, trailingBytes: 0 });
      });

      it('sees a cut at any byte of two streams', async () => {
        const bytes = inTwo(tool, tarOfFiles(small), padding);
        for (let size = 1; size < bytes.length; size++) await failure(read(bytes.subarray(0, size)), 'TRUNCATED');
      });

      it('bears junk after the tar has ended, but not before', async () => {
        const junk = Buffer.from('not a frame');
        const { facts } = await read(Buffer.concat([inTwo(tool, tarOfFiles(small)), junk]));
        expect(facts.trailingBytes).to.equal(junk.length);
        await failure(read(inTwo(tool, tarOfFiles(small), junk)), 'BAD_COMPRESSION');
      });

      it('checks the last checksum, which lies behind the tar', async () => {
        const bytes = run(tool, ['-c'], tar);
        bytes[bytes.length - 2] ^= 1;
        const error = await failure(read(at('flipped', bytes)), 'BAD_COMPRESSION', /checksum/);
        expect(error.file).to.equal(at('flipped'));
      });

      it('gives the right files or a fault of the input, whichever bytes change', async () => {
        const bytes = inTwo(tool, tarOfFiles({ ...small, more: mixed(900) }), padding);
        await mutate(bytes, (result) => expect(result.files).to.deep.equal(digests({ ...small, more: mixed(900) })));
      });
    });
  }

  for (const compression of COMPRESSIONS) {
    it(`sees a cut at any byte of our own ${compression}`, async () => {
      const bytes = await pack(small, { compression });
      for (let size = 1; size < bytes.length; size++) await failure(read(bytes.subarray(0, size)), 'TRUNCATED');
    });
  }

  it('decodes damaged lz4 blocks and tar headers that no checksum guards, without a crash', async function () {
    requireTool(this, 'lz4');
    const bytes = run('lz4', ['-c', '--no-frame-crc'], tarOfFiles({ version: mixed(3000) }));
    await mutate(bytes, (result) => expect(result.entries.length).to.be.at.most(1));
  });

  it('survives mutation of GNU and PAX sparse maps behind valid header checksums', async () => {
    const records = '22 GNU.sparse.major=1\n27 GNU.sparse.realsize=900\n';
    const bytes = tarOf(
      member('x', records, 'x'),
      member('pax', `${'2\n5\n1\n800\n2\n'.padEnd(512, '\0')}abc`),
      member('gnu', 'abc', 'S', { 386: [7, 1, 600, 2].map(octal).join(''), 483: octal(700) }),
    );
    expect((await read(bytes)).entries.map(({ size }) => size)).to.deep.equal([900, 700]);
    const reseal = (copy) => {
      for (const start of [0, 1024, 2560]) {
        const block = copy.subarray(start, start + 512).fill(' ', 148, 156);
        block.write(octal(block.reduce((sum, byte) => sum + byte)).slice(4), 148);
      }
    };
    const used = [...bytes.keys()].filter((index) => bytes[index] !== 0);
    const limits = { entrySize: MiB };
    await mutate(bytes, ({ entries }) => expect(entries.length).to.be.at.most(3), { places: used, reseal, limits });
  });

  it('sees a cut in the end mark of bzip2, at whichever bit the last block ends', async function () {
    requireTool(this, 'bzip2');
    for (let size = 0; size < 24; size++) {
      const packed = run('bzip2', [], tarOfFiles({ a: noise(size) }));
      for (let cut = 1; cut <= 12; cut++) await failure(read(packed.subarray(0, -cut)), 'TRUNCATED');
    }
  });

  it('reads bzip2 blocks that hold false magics', async function () {
    requireTool(this, 'bzip2');
    for (const magic of [0x314159265359n, 0x177245385090n]) {
      // A block lists the byte values that it uses as a bitmap, which here spells the magic.
      const values = [...Array(48).keys()].filter((bit) => (magic >> BigInt(47 - bit)) & 1n).map((bit) => 128 + bit);
      const body = Buffer.from(Array.from({ length: 250_000 }, (_, index) => values[index % values.length]));
      const bytes = run('bzip2', ['-1'], tarOfFiles({ body }));
      const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
      expect(bits.split(magic.toString(2).padStart(48, '0')).length - 1).to.be.above(3);
      expect((await read(bytes, { threads: 2 })).files).to.deep.equal(digests({ body }));
    }
  });

  it('bounds the zstd window', async function () {
    requireTool(this, 'zstd');
    const wide = (log) => run('zstd', [`--long=${log}`], tarOfFiles(small));
    expect((await read(wide(27))).facts.largestWindow).to.equal(2 ** 27);
    await failure(read(wide(24), { limits: { windowSize: MiB } }), 'LIMIT_EXCEEDED', /windowSize/);
    await failure(read(wide(28), { limits: { windowSize: 2 ** 30 } }), 'LIMIT_EXCEEDED', /--long=31/);
  });

  it('leaves no handlers on the process', async () => {
    const count = () => process.listenerCount('uncaughtException') + process.listenerCount('unhandledRejection');
    const script = `const { pack, read } = await import(${JSON.stringify(new URL('support.js', import.meta.url))});
      await read(await pack({ a: 'b' }, { compression: 'bzip2' }));
      console.log((${count})());`;
    expect(run(process.execPath, ['--input-type=module', '-e', script]).toString()).to.equal('0\n');
  });

  it('says what it was given in place of an archive', async () => {
    const strangers = [
      ['', /is empty/],
      ['\n<!DOCTYPE html><title>404</title>', /HTML/],
      ['{"jsonrpc":"2.0","error":{}}', /JSON/],
      ['version https://git-lfs.github.com/spec/v1\n', /LFS/],
      ['Too many requests\n', /text/],
      [Buffer.alloc(2000), /zeros/],
      [noise(2000), /begins with the bytes/],
      [gzipSync('<html>'), /unpacked, it looks like an HTML/],
      [gzipSync(gzipSync(tar)), /compressed again, with gzip/],
    ];
    for (const [bytes, words] of strangers) await failure(read(at('input', bytes)), 'NOT_A_SNAPSHOT', words);
  });

  describe('on workers', () => {
    const large = { a: noise(9 * MiB), b: mixed(3 * MiB), c: noise(9 * MiB, 1) };
    const countTasks = (context) => {
      const counter = { tasks: 0 };
      const { run } = context.workers;
      context.workers.run = (...args) => {
        counter.tasks++;
        return run.apply(context.workers, args);
      };
      return counter;
    };

    it('gives what one thread gives, for a mix of zstd frames, in a file or a stream, pass after pass', async function () {
      requireTool(this, 'zstd');
      const plain = tarOfFiles(large);
      const frames = [];
      for (let start = 0, index = 0; start < plain.length; index++) {
        const piece = plain.subarray(start, start + (index % 5 === 3 ? 999 : MiB + index));
        frames.push(skippable(index), run('zstd', index % 7 === 6 ? [] : [`--stream-size=${piece.length}`], piece));
        start += piece.length;
      }
      const bytes = Buffer.concat(frames);
      const single = await read(bytes);
      expect(single.files).to.deep.equal(digests(large));
      for (const input of [at('frames', bytes), bytes]) {
        await withArchive(input, { threads: 2 }, async (archive, context) => {
          const counter = countTasks(context);
          for await (const entry of archive.entries()) if (entry.path === 'c') break;
          for (const _ of [1, 2])
            expect(await pass(archive)).to.deep.include({ files: single.files, facts: single.facts });
          expect(counter.tasks).to.be.above(20);
        });
      }
    });

    it('reports a cut or a damaged zstd frame', async () => {
      const bytes = await pack(large, { compression: 'zstd' }, 2);
      const last = bytes.lastIndexOf(bytes.subarray(0, 4));
      for (const size of [last - 1, last, last + 2, last + 6, last + 10, bytes.length - 9999, bytes.length - 1]) {
        await failure(read(at('cut', bytes.subarray(0, size)), { threads: 2 }), 'TRUNCATED');
      }
      // The frame's stated size.
      bytes[last + 6] ^= 1;
      const error = await failure(read(at('damaged', bytes), { threads: 2 }), 'BAD_COMPRESSION');
      expect(error.offset).to.equal(last);
    });

    it('decodes each bzip2 block once, however many passes there are', async () => {
      const content = { a: noise(MiB), b: mixed(MiB) };
      const bytes = await pack(content, { compression: 'bzip2', level: 1 }, 2);
      await withArchive(at('blocks', bytes), { threads: 2 }, async (archive, context) => {
        const counter = countTasks(context);
        for await (const _ of archive.entries()) break;
        for (const _ of [1, 2]) expect((await pass(archive)).files).to.deep.equal(digests(content));
        expect(counter.tasks).to.equal(Math.ceil(archive.facts.unpackedSize / 79_900));
      });
    });
  });
});

/** Changes a few bytes, again and again. Each read must pass `check`, or blame the input. */
async function mutate(bytes, check, { places = [...bytes.keys()], reseal = () => {}, limits } = {}) {
  const change = fc.tuple(fc.constantFrom(...places), fc.oneof(fc.nat(255), fc.integer({ min: 0x30, max: 0x39 })));
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), async (changes) => {
    const copy = Buffer.from(bytes);
    for (const [place, value] of changes) copy[place] = value;
    reseal(copy);
    await read(copy, { limits }).then(check, (error) => {
      expect(ERROR_CODES[error.code] === 1 || error.code === 'LIMIT_EXCEEDED', error.message).to.equal(true);
    });
  });
  await fc.assert(property, { seed: 7, numRuns: Number(process.env.ARCHIVE_MUTATIONS ?? 200) });
}

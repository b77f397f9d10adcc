import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { openArchive } from '../../dist/archive/open.js';
import { verify } from '../../dist/index.js';
import { withContext } from '../../dist/runtime/context.js';
import { readWhole } from '../../dist/snapshot/open/metadata.js';
import { base256, header, lend, MiB, member, noise, octal, pack, read, tarOf } from '../archive/support.js';
import { failsWith, tempDir } from '../support/run.js';

const GiB = 2 ** 30;
const BLOCK = 128 * 1024;
const version = member('version', '1.2.0');
const claim = (name, size) => header(name, 0, '0', { 124: base256(size) });
const times = (count, bytes) => Buffer.alloc(count * bytes.length, bytes);

/** A zstd frame of `start` and then `size` copies of one byte, which take 4 bytes for each 128 KiB. */
function zstdRun(start, size, byte = 0) {
  const rawBlock = Buffer.alloc(3);
  rawBlock.writeUIntLE(start.length << 3, 0, 3);
  const runs = times(size / BLOCK, Buffer.of(0x02, 0x00, 0x10, byte));
  return Buffer.concat([Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, 0x38), rawBlock, start, runs, Buffer.of(1, 0, 0)]);
}

function saved(bytes) {
  const path = join(tempDir(), 'input');
  writeFileSync(path, bytes);
  return path;
}

async function overLimit(name, action) {
  const error = await failsWith('LIMIT_EXCEEDED', action);
  expect(error.message).to.include(`--limit ${name}=`);
  return error;
}

describe('an archive that asks for far more than its size', () => {
  for (const path of ['snapshots/9/9', 'snapshots/status_cache']) {
    const size = 2 * GiB;
    const bombs = {
      holes: () => tarOf(version, header(path, 0, 'S', { 386: octal(size) + octal(0), 483: octal(size) })),
      zeros: () => zstdRun(Buffer.concat([version, claim(path, size)]), size),
      'another byte': () => zstdRun(Buffer.concat([version, claim(path, size)]), size, 7),
      'zeros in gzip': () =>
        Buffer.concat([
          gzipSync(Buffer.concat([version, claim(path, size)])),
          times(2048, gzipSync(Buffer.alloc(MiB))),
        ]),
    };
    for (const [name, bomb] of Object.entries(bombs)) {
      it(`is refused early when ${path} is 2 GiB of ${name}`, async () => {
        let chunks = 0;
        const error = await overLimit('metadataExpansion', verify(saved(bomb()), { onProgress: () => chunks++ }));
        expect(error.entry).to.equal(path);
        // A chunk is at most 1 MiB.
        expect(chunks).to.be.below(256);
      });
    }
  }

  it('is told from a large manifest, which has a key in every row', async () => {
    const manifest = Buffer.alloc(48 * MiB);
    const keys = noise(manifest.length / 3);
    for (let row = 0; row < manifest.length / 96; row++) keys.copy(manifest, 96 * row, 32 * row, 32 * row + 32);
    const packed = await pack({ manifest }, { compression: 'zstd' });
    await withContext({ limits: { metadataExpansion: 4 } }, async (context) => {
      const archive = await openArchive(context, saved(packed));
      const read = [];
      for await (const entry of archive.entries()) read.push(await readWhole(context, archive, entry));
      expect(read.map((bytes) => manifest.equals(bytes))).to.deep.equal([true]);
    });
  });

  it('is refused when 50 GiB of zeros follow the end mark', async () => {
    const error = await overLimit('trailingSize', read(saved(zstdRun(tarOf(version), 50 * GiB))));
    expect(Number(error.found)).to.be.below(66 * MiB);
  });

  it('is answered without reading 50 GiB that follow the compressed stream of a file', async () => {
    const packed = gzipSync(tarOf(version));
    const path = saved(packed);
    truncateSync(path, 50 * GiB);
    expect((await read(path)).facts.trailingBytes).to.equal(50 * GiB - packed.length);
  });

  it('is refused when a stream never ends', async () => {
    async function* endless() {
      yield gzipSync(tarOf(version));
      for (;;) yield* lend(Buffer.alloc(MiB));
    }
    await overLimit('trailingSize', read(endless(), { limits: { trailingSize: 2 * MiB } }));
  });

  const fillers = {
    'global PAX headers': member('g', '', 'g'),
    'long link names': member('k', '', 'K'),
    'PAX headers of directories': Buffer.concat([member('x', '', 'x'), member('accounts', '', '5')]),
    'empty files': member('accounts/1.1', ''),
  };
  for (const [name, filler] of Object.entries(fillers)) {
    it(`is refused when it is full of ${name}`, async () => {
      await overLimit('overheadCount', read(tarOf(version, times(600, filler)), { limits: { overheadCount: 500 } }));
    });
  }

  it('is told from many small files that each have a PAX header', async () => {
    const file = Buffer.concat([member('x', '8 a=bcd\n', 'x'), member('accounts/1.1', noise(136))]);
    expect((await read(tarOf(times(600, file)), { limits: { overheadCount: 10 } })).entries).to.have.length(600);
  });

  const emptyFrames = {
    zstd: () => zstdRun(Buffer.alloc(0), 0),
    skippable: () => Buffer.of(0x50, 0x2a, 0x4d, 0x18, 0, 0, 0, 0),
    gzip: () => gzipSync(''),
    bzip2: () => Buffer.from('425a683917724538509000000000', 'hex'),
  };
  for (const [name, frame] of Object.entries(emptyFrames)) {
    it(`is refused when it is full of empty ${name} frames`, async () => {
      await overLimit('overheadCount', read(times(200, frame()), { limits: { overheadCount: 100 } }));
    });
  }
});

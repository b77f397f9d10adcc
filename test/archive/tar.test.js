import { closeSync, ftruncateSync, mkdirSync, openSync, readFileSync, symlinkSync, writeSync } from 'node:fs';
import { expect } from 'chai';
import {
  base256,
  digests,
  failure,
  header,
  lend,
  MiB,
  member,
  noise,
  octal,
  pack,
  read,
  requireTool,
  run,
  tarOf,
  useFolder,
  withArchive,
} from './support.js';

const GiB = 2 ** 30;
const version = member('version', '1.2.0');
const sparse = (name, size, runs, body) =>
  member(name, body, 'S', { 386: runs.map(octal).join(''), 483: base256(size) });

describe('the tar reader', () => {
  const at = useFolder();

  it('gives paths and types in one spelling', async () => {
    const members = [header('./', 0, '5'), member('./version', '1', '\0'), header('a/', 0), header('l', 0, '2')];
    const { entries } = await read(lend(tarOf(...members), 7));
    expect(entries.map(({ path, rawPath, type, size }) => [path, rawPath, type, size])).to.deep.equal([
      ['', './', 'directory', 0],
      ['version', './version', 'file', 1],
      ['a', 'a/', 'directory', 0],
      ['l', 'l', 'other', 0],
    ]);
  });

  it("reads tar-stream's prefixes and PAX names", async () => {
    const files = { [`${'d'.repeat(90)}/${'f'.repeat(90)}`]: 'a', ['n'.repeat(300)]: 'b', é: 'c' };
    expect((await read(await pack(files, { compression: 'none' }))).files).to.deep.equal(digests(files));
  });

  const forms = [['gnu'], ['oldgnu'], ['pax', '0.0'], ['pax', '0.1'], ['pax', '1.0']];
  for (const [format, form] of forms) {
    it(`reads GNU tar's sparse files and long names: ${format} ${form ?? ''}`, async function () {
      requireTool(this, 'tar', /GNU tar/);
      mkdirSync(at('in'));
      const name = 's'.repeat(130);
      const fd = openSync(at(`in/${name}`), 'w');
      // Enough runs for several extension blocks, and a hole at both ends.
      for (let run = 1; run <= 60; run++) writeSync(fd, noise(5000, run), 0, 5000, run * 65536);
      ftruncateSync(fd, 6 * MiB);
      closeSync(fd);
      at('in/version', '1.2.0');
      symlinkSync('t'.repeat(150), at('in/link'));
      const options = ['--sparse', `--format=${format}`, ...(form ? [`--sparse-version=${form}`] : [])];
      const { files, entries } = await read(run('tar', ['-c', ...options, '-C', at('in'), name, 'link', 'version']));
      expect(files).to.deep.equal(digests({ [name]: readFileSync(at(`in/${name}`)), version: '1.2.0' }));
      expect(entries[0]).to.include({ size: 6 * MiB, sparse: form ? 'pax' : 'gnu' });
      expect(entries[1]).to.include({ path: 'link', type: 'other' });
    });
  }

  it('skips what is left of a body, and refuses to read one that it has passed', async () => {
    const tar = tarOf(member('a', noise(200_000)), sparse('b', 30 * GiB, [GiB, 3], 'abc'), version);
    await withArchive(tar, {}, async (archive) => {
      const seen = [];
      for await (const entry of archive.entries()) {
        seen.push(entry);
        for await (const _ of entry.chunks()) break;
      }
      expect(seen.map(({ size }) => size)).to.deep.equal([200_000, 30 * GiB, 5]);
      await failure(seen[0].chunks().next(), 'INTERNAL');
    });
  });

  it('counts past 2^32', async () => {
    const size = 9 * GiB + 1;
    async function* stream() {
      yield header('big', 0, '0', { 124: base256(size) });
      const zeros = new Uint8Array(4 * MiB);
      for (let done = 0; done < 9 * GiB; done += zeros.length) yield zeros;
      yield tarOf(Buffer.alloc(512), version);
    }
    await withArchive(stream(), { once: true }, async (archive) => {
      const sizes = [];
      for await (const entry of archive.entries()) sizes.push(entry.size);
      expect(sizes).to.deep.equal([size, 5]);
      expect(archive.facts.unpackedSize).to.equal(9 * GiB + 3072);
    });
  });

  it('reports junk and a global header, but not padding', async () => {
    const padded = await read(Buffer.concat([tarOf(version), Buffer.alloc(8192)]));
    expect(padded.facts).to.include({ unpackedSize: 10240, trailingBytes: 0, paxGlobalHeader: false });
    const odd = await read(Buffer.concat([tarOf(member('g', '8 a=bcd\n', 'g'), version), Buffer.from('junk')]));
    expect(odd.facts).to.include({ trailingBytes: 4, paxGlobalHeader: true });
    expect(odd.entries).to.have.length(1);
  });

  const pax = (records) => Buffer.concat([member('x', records, 'x'), version]);
  const faults = [
    [Buffer.from(version).fill('V', 0, 1), /checksum, at byte 1024/],
    [header('a', 0, '0', { 124: '12x' }), /not a number/],
    [header('a', 0, '0', { 124: Buffer.alloc(12, 0xff) }), /not a number/],
    [Buffer.concat([Buffer.alloc(512), version]), /all zeros/],
    [header('x', GiB, 'L'), /too long/],
    [member('x', 'name', 'L'), /has no entry/],
    [pax('0 a=b\n'), /malformed/],
    [pax('99 a=b\n'), /malformed/],
    [pax('11 size=-1\n'), /malformed/],
    [sparse('s', 100, [10, 2, 11, 1], 'abc'), /overlap/],
    [sparse('s', 100, [99, 3], 'abc'), /inside the file/],
    [sparse('s', 100, [0, 2], 'abc'), /does not fit/],
  ];
  it('names what is wrong with a header', async () => {
    for (const [bytes, words] of faults) await failure(read(tarOf(version, bytes)), 'BAD_TAR', words);
  });

  it('keeps a fault that the caller swallowed', async () => {
    const cut = tarOf(member('a', noise(5000))).subarray(0, 3000);
    const swallow = async (archive) => {
      for await (const entry of archive.entries()) {
        const chunks = entry.chunks();
        await chunks.next();
        await failure(chunks.next(), 'TRUNCATED');
      }
    };
    expect(await failure(withArchive(cut, {}, swallow), 'TRUNCATED')).to.include({ file: 'stream', entry: 'a' });
  });

  describe('limits', () => {
    const drain = async (archive) => {
      let total = 0;
      for await (const entry of archive.entries()) for await (const chunk of entry.chunks()) total += chunk.length;
      return total;
    };

    it('bound the size and the number of entries', async () => {
      const tar = tarOf(version, version);
      expect((await read(tar, { limits: { entrySize: 5, entryCount: 2 } })).entries).to.have.length(2);
      await failure(read(tar, { limits: { entrySize: 4 } }), 'LIMIT_EXCEEDED', /entrySize.*entry version/);
      await failure(read(tar, { limits: { entryCount: 1 } }), 'LIMIT_EXCEEDED', /entryCount/);
      await failure(read(tarOf(sparse('s', 2 ** 50, [], ''))), 'LIMIT_EXCEEDED', /entrySize/);
    });

    it('stop a sparse bomb', async () => {
      await failure(
        withArchive(tarOf(sparse('s', 32 * GiB, [], '')), { limits: { expansion: 1000 } }, drain),
        'LIMIT_EXCEEDED',
        /expansion/,
      );
    });

    it('stop a zstd bomb', async () => {
      const start = [0x28, 0xb5, 0x2f, 0xfd, 0, 0x38, 0, 0x10, 0];
      const runOfZeros = Buffer.of(0x02, 0x00, 0x10, 0);
      const bomb = Buffer.concat([Buffer.from(start), header('a', 7 * GiB), Buffer.alloc(4 * 60_000, runOfZeros)]);
      await failure(
        withArchive(at('bomb', bomb), { limits: { expansion: 1000 } }, drain),
        'LIMIT_EXCEEDED',
        /expansion/,
      );
    });

    it('pass an old ledger of many sparse storages that pack to 200 bytes each', async function () {
      requireTool(this, 'zstd');
      const storage = (_, slot) =>
        sparse(
          `accounts/${slot}.0`,
          4 * MiB,
          [0, 160],
          noise(160, 0).map((byte) => byte ^ slot ^ ((slot >> 8) * byte)),
        );
      const archive = at('old', run('zstd', [], tarOf(...Array.from({ length: 3000 }, storage))));
      expect(await withArchive(archive, {}, drain)).to.equal(3000 * 4 * MiB);
    });
  });
});

import { expect } from 'chai';
import { appendVec, getCodec, inspect, listCodecs, migrate, registerCodec, verify } from '../../dist/index.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { expectIntact, Unpacked } from '../support/snapshots.js';

describe('the dispatcher', () => {
  async function withVersion(text) {
    const unpacked = await Unpacked.fixture('4.4-hard-fork');
    unpacked.files.version = text;
    return unpacked.save();
  }

  it('lists the versions that it knows when it meets another', async () => {
    const error = await failsWith('UNKNOWN_VERSION', verify(await withVersion('9.9.9')));
    expect(error).to.include({ entry: 'version', found: '"9.9.9"', expected: 'one of 1.1.0, 1.2.0, hot-v1' });
  });

  it('allows white space and a leading v, as validators do', async () => {
    expect((await inspect(await withVersion('v1.2.0\n'))).version).to.equal('1.2.0');
  });

  it('refuses a second codec for a version', () => failsWith('USAGE', () => registerCodec(getCodec('1.2.0'))));

  it('routes a version that was registered from outside, with account files of its own', async () => {
    const inverted = (bytes) => bytes.map((byte) => ~byte);
    const base = getCodec('1.2.0');
    const unregister = registerCodec({
      ...base,
      version: 'acme-1',
      decodeManifest: (bytes) => base.decodeManifest(inverted(bytes)),
      encodeManifest(manifest) {
        const { size, chunks } = base.encodeManifest(manifest);
        return { size, chunks: () => Array.from(chunks(), inverted) };
      },
      accountFile: {
        ...appendVec,
        name: 'inverted',
        open: (source) =>
          appendVec.open({ size: source.size, read: (offset, length) => inverted(source.read(offset, length)) }),
        createWriter(sink) {
          const { append, finish } = appendVec.createWriter((bytes) => sink(inverted(bytes)));
          return { append, finish };
        },
      },
    });
    try {
      const { paths, expected } = fixture('1.18-duplicates');
      const { files } = await migrate(paths, { to: 'acme-1', out: tempDir() });
      expect((await expectIntact(files, expected)).version).to.equal('acme-1');
      const back = await Unpacked.of((await migrate(files, { to: '1.2.0', out: tempDir() })).files[0]);
      expect(back.manifestBytes).to.deep.equal((await Unpacked.of(paths[0])).manifestBytes);
    } finally {
      unregister();
    }
    expect(listCodecs().map(({ version }) => version)).to.deep.equal(['1.1.0', '1.2.0', 'hot-v1']);
  });
});

import { expect } from 'chai';
import { requestedCodec } from '../../dist/codecs/dispatcher.js';
import { appendVec, getCodec, inspect, listCodecs, migrate, registerCodec, verify } from '../../dist/index.js';
import { fixture } from '../support/fixtures.js';
import { failsWith, tempDir } from '../support/run.js';
import { account, expectIntact, recordsOf, Unpacked } from '../support/snapshots.js';

const versions = () => listCodecs().map(({ version }) => version);

describe('the dispatcher', () => {
  async function withVersion(text) {
    const unpacked = await Unpacked.fixture('4.4-hard-fork');
    unpacked.files.version = text;
    return unpacked.save();
  }

  it('lists the versions that it knows when it meets another', async () => {
    const error = await failsWith('UNKNOWN_VERSION', verify(await withVersion('9.9.9')));
    expect(error).to.include({ entry: 'version', found: '"9.9.9"', expected: `one of ${versions().join(', ')}` });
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
    expect(versions()).not.to.include('acme-1');
  });

  it('gives a custom format the listed length, so that a stale record stays dead', async () => {
    const [{ expected }, archive] = [fixture('1.18-errors'), await Unpacked.fixture('1.18-errors')];
    const list = [...archive.manifest.accountsDb.storages].flatMap(({ key, value }) =>
      Array.from(value, (each) => ({ slot: key, ...each })),
    );
    for (const { slot, id, length } of list) {
      const path = `accounts/${slot}.${id}`;
      archive.files[path] = Buffer.concat([
        archive.files[path].subarray(0, Number((length + 7n) & ~7n)),
        recordsOf([account(77)]),
      ]);
    }
    archive.files.version = 'acme-2';
    const lengths = [];
    // The format has only the methods that it must have.
    const open = (bytes, length) => {
      lengths.push(length);
      const file = appendVec.open(bytes, length);
      return Object.fromEntries(
        ['get', 'scanAccounts', 'scanAccountsWithoutData', 'sanitize'].map((name) => [name, file[name].bind(file)]),
      );
    };
    const unregister = registerCodec({ ...getCodec('1.2.0'), version: 'acme-2', accountFile: { ...appendVec, open } });
    try {
      await expectIntact(archive.save(), expected, { threads: 1 });
    } finally {
      unregister();
    }
    expect([...new Set(lengths)]).to.have.members([...new Set(list.map(({ length }) => Number(length)))]);
  });

  it('takes a short name for a version from a user', async () => {
    const names = ['1.2', 'v1.2.0', ' 1.1 ', 'V1.0', 'Hot-V1'];
    expect(names.map((name) => requestedCodec(name).version)).to.deep.equal([
      '1.2.0',
      '1.2.0',
      '1.1.0',
      '1.0.0',
      'hot-v1',
    ]);
    await failsWith('USAGE', () => requestedCodec('1.18'));
    const report = await migrate(fixture('1.1-plain').paths, { to: '1.2', for: '1.2', out: tempDir(), threads: 1 });
    expect(report.version).to.equal('1.2.0');
  });
});

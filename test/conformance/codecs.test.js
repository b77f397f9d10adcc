import { expect } from 'chai';
import {
  appendVec,
  assertCodecConforms,
  buildSnapshot,
  conformance,
  getCodec,
  listCodecs,
  registerCodec,
  SnapcodecError,
  toBase58,
} from '../../dist/index.js';
import { failsWith, tempDir } from '../support/run.js';

const usual = getCodec('1.2.0');
const PUBKEY = new Uint8Array(32).fill(1);
const ACCOUNT = { pubkey: PUBKEY, lamports: 10n ** 9n, rentEpoch: 77n, data: new Uint8Array(100).fill(5) };

const bytesOf = (encoded) => Buffer.concat([...encoded.chunks()]);
const encodedOf = (bytes) => ({ size: bytes.length, chunks: () => [bytes] });
const writingManifest = (change) => ({
  encodeManifest: (manifest) => usual.encodeManifest({ ...manifest, ...change(manifest) }),
});

/** `change` sees only the one account. Null drops it. */
function writingAccount(change, format = {}) {
  const createWriter = (sink) => {
    const writer = appendVec.createWriter(sink);
    const append = (account) => {
      const changed = Buffer.compare(account.pubkey, PUBKEY) === 0 ? change(account) : {};
      return changed && writer.append({ ...account, ...changed });
    };
    return { append, finish: writer.finish };
  };
  return { accountFile: { ...appendVec, name: 'ours', createWriter, ...format } };
}

describe('conformance of a codec', () => {
  let files;
  before(async () => {
    ({ files } = await buildSnapshot({ out: tempDir(), accounts: [ACCOUNT] }));
  });

  async function checksWith(changes, paths = () => files) {
    const unregister = registerCodec({ ...usual, version: 'ours', ...changes });
    try {
      const { results } = await conformance(await paths(), { versions: ['ours'], compressions: [], threads: 1 });
      return Object.fromEntries(results[0].checks.map(({ name, ...check }) => [name, check]));
    } finally {
      unregister();
    }
  }

  const pubkey = toBase58(PUBKEY);
  const broken = [
    [
      'drops a tail field',
      writingManifest(({ tail }) => ({ tail: { ...tail, blockId: undefined } })),
      { path: 'tail.blockId', detail: 'tail.blockId was lost' },
    ],
    [
      'changes a bank field that no hash covers',
      writingManifest(({ bank }) => ({ bank: { ...bank, transactionCount: 3n } })),
      { path: 'bank.transactionCount', detail: 'bank.transactionCount changed from 2 to 3' },
    ],
    [
      'loses the list of storages',
      writingManifest(({ accountsDb }) => ({ accountsDb: { ...accountsDb, storages: [] } })),
      { path: 'accountsDb.storages[0]' },
    ],
    [
      'loses the write version',
      writingManifest(({ accountsDb }) => ({ accountsDb: { ...accountsDb, writeVersion: 0n } })),
      { path: 'accountsDb.writeVersion' },
    ],
    [
      'loses the statuses',
      {
        encodeStatusCache: (cache) =>
          usual.encodeStatusCache(Array.from(cache, (delta) => ({ ...delta, buckets: [] }))),
      },
      /^statusCache\[2\]\.buckets\[\w+\] was lost/,
    ],
    [
      'loses a rent epoch, which the lattice hash does not cover',
      writingAccount(() => ({ rentEpoch: 0n })),
      { pubkey, path: 'rentEpoch' },
    ],
    [
      'writes a wrong byte of data',
      writingAccount(({ data }) => ({ data: data.with(42, 6) })),
      { pubkey, path: 'data', offset: 42 },
    ],
    ['writes less than the listed length', writingAccount(() => null), /shorter than its listed length/],
    [
      'loses an account',
      writingAccount(() => null, { open: (bytes) => appendVec.open(bytes) }),
      { pubkey, detail: `account ${pubkey} was lost` },
    ],
    [
      'cuts the manifest short',
      { encodeManifest: (manifest) => encodedOf(bytesOf(usual.encodeManifest(manifest)).subarray(0, 20)) },
      { entry: 'snapshots/9000/9000', offset: 9, path: 'bank.blockhashQueue.lastHash' },
    ],
    ['throws an error of its own', { encodeManifest: () => JSON.parse('{') }, /JSON/],
    [
      'refuses without saying so in cannotHold',
      {
        encodeManifest() {
          throw new SnapcodecError('CANNOT_CONVERT', 'no room');
        },
      },
      /no room/,
    ],
  ];
  for (const [fault, changes, expected] of broken) {
    it(`fails one that ${fault}`, async () => {
      const { 'version:ours': check, ...others } = await checksWith(changes);
      expect(check.status).to.equal('fail');
      if (expected instanceof RegExp) expect(check.detail).to.match(expected);
      else expect(check, check.detail).to.include(expected);
      expect(Object.values(others).map(({ status }) => status)).to.deep.equal(['pass', 'pass', 'pass', 'pass']);
    });
  }

  it('names the offset at which decoding and encoding gives another byte', async () => {
    let written = 0;
    const stamped = (encode) => (value) =>
      encodedOf(Buffer.concat([Buffer.of(7, 7, 7, written++), bytesOf(encode(value))]));
    const changes = {
      encodeManifest: stamped(usual.encodeManifest),
      encodeStatusCache: stamped(usual.encodeStatusCache),
      decodeManifest: (bytes) => usual.decodeManifest(bytes.subarray(4)),
      decodeStatusCache: (bytes) => usual.decodeStatusCache(bytes.subarray(4)),
    };
    const own = async () => (await buildSnapshot({ out: tempDir(), accounts: [], version: 'ours' })).files;
    const checks = await checksWith(changes, own);
    expect(checks['bytes:manifest']).to.include({ status: 'fail', entry: 'snapshots/9000/9000', offset: 3 });
    expect(checks['bytes:status-cache']).to.include({ status: 'fail', entry: 'snapshots/status_cache', offset: 3 });
  });

  it('names the offset in an account file that is written otherwise the second time', async () => {
    let writeVersion = 1000n;
    const check = (await checksWith(writingAccount(() => ({ writeVersion: writeVersion++ }))))['version:ours'];
    expect(check).to.include({ status: 'fail', offset: 0 });
    expect(check.entry).to.match(/^accounts\/9000\./);
  });

  it('skips what a version cannot hold, with the reason', async () => {
    const check = (await checksWith({ cannotHold: () => ['tail.blockId'] }))['version:ours'];
    expect(check).to.deep.equal({ status: 'skipped', detail: 'version ours cannot hold tail.blockId' });
  });
});

describe('assertCodecConforms', () => {
  const assertWith = (changes) => assertCodecConforms({ ...usual, version: 'ours', ...changes }, { threads: 1 });

  afterEach(() => expect(listCodecs().map(({ version }) => version)).not.to.include('ours'));

  for (const codec of listCodecs()) {
    it(`passes the built-in codec ${codec.version}`, async () => {
      const { results } = await assertCodecConforms(codec, { threads: 1 });
      const tried = results.filter(({ checks }) => checks.at(-1).status === 'pass');
      expect(tried.length).to.be.at.least(codec.cannotHold ? 4 : results.length);
    }).timeout(300_000);
  }

  it('does not pass a codec that skips everything', async () => {
    const error = await failsWith('VERIFICATION_FAILED', assertWith({ cannotHold: () => ['bank'] }));
    expect(error.message).to.match(/no snapshot could be tried/);
  });

  it('needs no archives to find a codec that loses a field which is zero in most snapshots', async () => {
    const forgetful = writingManifest(({ bank }) => ({ bank: { ...bank, collectedRent: 0n } }));
    // Three samples, which keeps this quick. The last has nothing to lose, and passes.
    const cannotHold = ({ tail }) =>
      tail.blockId && (tail.unknown || tail.historicalRoots.length > 0) ? [] : ['tail'];
    const error = await failsWith('VERIFICATION_FAILED', assertWith({ ...forgetful, cannotHold }));
    expect(error).to.include({
      path: 'bank.collectedRent',
      reason: 'version:ours failed: bank.collectedRent changed from 12 to 0; 1 more of the checks failed',
    });
  });
});

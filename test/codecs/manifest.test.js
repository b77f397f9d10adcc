import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { decode, encode } from '../../dist/binary/wire.js';
import { flatten } from '../../dist/binary/writer.js';
import { genesis } from '../../dist/codecs/wire/genesis.js';
import { INSTRUCTION_ERRORS, TRANSACTION_ERRORS } from '../../dist/codecs/wire/transaction-error.js';
import { getCodec } from '../../dist/index.js';
import { plain } from '../support/arbitraries.js';
import { CASES, FIXTURES } from '../support/fixtures.js';
import { failsWith } from '../support/run.js';
import { Unpacked } from '../support/snapshots.js';

const same = (a, b) => expect(Buffer.compare(a, b)).to.equal(0);

describe('manifests and status caches', () => {
  for (const path of new Set(CASES.flatMap(({ paths }) => paths))) {
    it(`encodes what it decoded, byte for byte: ${path.slice(FIXTURES.length + 1, -45)}`, async () => {
      const { codec, manifest, manifestBytes, statusCacheBytes } = await Unpacked.of(path);
      // The values are made plain, so that every item is encoded and no byte range is merely copied.
      same(flatten(codec.encodeManifest(plain(manifest))), manifestBytes);
      same(flatten(codec.encodeManifest(manifest)), manifestBytes);
      same(
        flatten(codec.encodeStatusCache(plain(codec.decodeStatusCache(statusCacheBytes, manifest)))),
        statusCacheBytes,
      );
    });
  }

  it('encodes every genesis file as it was', () => {
    for (const path of new Set(CASES.map((each) => each.genesis))) {
      same(encode(genesis, plain(decode(genesis, readFileSync(path)))), readFileSync(path));
    }
  });

  it('gives every error the name that Agave gave it', async () => {
    const { codec, statusCacheBytes } = await Unpacked.fixture('4.4-every-error');
    const statuses = plain(codec.decodeStatusCache(statusCacheBytes)).flatMap(({ buckets }) =>
      buckets.flatMap(({ value }) => value.statuses),
    );
    const names = new Set();
    for (const { keySlice, error } of JSON.parse(
      readFileSync(join(FIXTURES, '4.4-every-error', 'statuses.json'), 'utf8'),
    )) {
      const { value } = statuses.find((status) => Buffer.from(status.keySlice).toString('hex') === keySlice).result;
      const name = value.type === 'InstructionError' ? value.value.error.type : value.type;
      expect(JSON.stringify(error)).to.match(new RegExp(`\\b${name}\\b`));
      names.add(value.type).add(name);
    }
    expect([...names]).to.have.members([...new Set([...TRANSACTION_ERRORS, ...INSTRUCTION_ERRORS])]);
  });

  it('reads a reward payout in the place of the epoch stakes, in both its forms', async () => {
    const { codec, manifest } = await Unpacked.fixture('1.18-rewards-partitioned');
    const { startBlockHeight, partitions } = plain(manifest.tail.epochRewardStatus.value);
    expect(partitions.flat().map(({ kind }) => kind)).to.include(2);
    const flat = { type: 'active', value: { startBlockHeight, rewards: partitions.flat() } };
    const bytes = flatten(codec.encodeManifest({ ...manifest, tail: { ...manifest.tail, epochRewardStatus: flat } }));
    expect(plain(codec.decodeManifest(bytes).tail.epochRewardStatus)).to.deep.equal(flat);
  });

  it('refuses a manifest that ends in the middle of a tail field, which a validator takes as absent', async () => {
    const { codec, manifestBytes } = await Unpacked.fixture('4.4-hard-fork');
    const error = await failsWith('BAD_ENCODING', () => codec.decodeManifest(manifestBytes.subarray(0, -5)));
    expect(error.path).to.equal('tail.blockId');
  });

  it('refuses to write a tail with a gap, or one in 1.1.0', async () => {
    const { codec, manifest } = await Unpacked.fixture('4.4-hard-fork');
    await failsWith('CANNOT_CONVERT', () => codec.encodeManifest({ ...manifest, tail: { blockId: null } }));
    await failsWith('CANNOT_CONVERT', () => getCodec('1.1.0').encodeManifest(manifest));
  });
});

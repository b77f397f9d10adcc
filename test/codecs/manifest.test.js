import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { decode, encode } from '../../dist/binary/wire.js';
import { flatten } from '../../dist/binary/writer.js';
import { TAIL_FIELDS } from '../../dist/codecs/v1_2_0/tail.js';
import { genesis } from '../../dist/codecs/wire/genesis.js';
import { INSTRUCTION_ERRORS, TRANSACTION_ERRORS } from '../../dist/codecs/wire/transaction-error.js';
import { getCodec, listCodecs } from '../../dist/index.js';
import { bytesOf, plain, shapedLike, u64 } from '../support/arbitraries.js';
import { CASES, FIXTURES } from '../support/fixtures.js';
import { failsWith } from '../support/run.js';
import { Unpacked } from '../support/snapshots.js';

const same = (a, b) => expect(Buffer.compare(a, b)).to.equal(0);

async function anyManifest() {
  const [old, recent] = [
    (await Unpacked.fixture('1.18-incremental', 1)).manifest,
    (await Unpacked.fixture('4.4-rewards')).manifest,
  ];
  const optional = (arbitrary) => fc.option(arbitrary, { nil: null });
  const wholeTail = fc.record({
    historicalRoots: fc.array(u64),
    historicalRootsWithHash: fc.array(fc.record({ key: u64, value: bytesOf(32) })),
    lamportsPerSignature: u64,
    incrementalPersistence: optional(shapedLike(old.tail.incrementalPersistence)),
    epochAccountsHash: optional(bytesOf(32)),
    versionedEpochStakes: shapedLike(recent.tail.versionedEpochStakes),
    accountsLtHash: optional(bytesOf(2048)),
    blockId: optional(bytesOf(32)),
    unknown: fc.uint8Array({ minLength: 1 }),
  });
  const tail = fc
    .tuple(wholeTail, fc.nat(TAIL_FIELDS.length + 1))
    .map(([whole, length]) => Object.fromEntries(Object.entries(whole).slice(0, length)));
  return fc.record({ bank: shapedLike(old.bank), accountsDb: shapedLike(old.accountsDb), tail });
}

/** Without what only 1.1.0 stores. */
function common(manifest) {
  const { lengths, ...accountsDb } = plain(manifest.accountsDb);
  const storages = accountsDb.storages.map(({ key, value }) => ({
    key,
    value: value.map(({ id, length }) => ({ id, length })),
  }));
  return { bank: plain(manifest.bank), accountsDb: { ...accountsDb, storages }, tail: plain(manifest.tail) };
}

describe('manifests and status caches', () => {
  for (const path of new Set(CASES.flatMap(({ paths }) => paths))) {
    it(`encodes what it decoded, byte for byte: ${path.slice(FIXTURES.length + 1, -45)}`, async () => {
      const { codec, manifest, manifestBytes, statusCacheBytes } = await Unpacked.of(path);
      // Made plain, so that every item is encoded anew and no byte range is merely copied.
      same(flatten(codec.encodeManifest(plain(manifest))), manifestBytes);
      same(flatten(codec.encodeManifest(manifest)), manifestBytes);
      same(flatten(codec.encodeStatusCache(plain(codec.decodeStatusCache(statusCacheBytes)))), statusCacheBytes);
    });
  }

  it('encodes every genesis file as it was', () => {
    for (const path of new Set(CASES.map((each) => each.genesis))) {
      same(encode(genesis, plain(decode(genesis, readFileSync(path)))), readFileSync(path));
    }
  });

  for (const from of listCodecs()) {
    for (const to of listCodecs()) {
      it(`carries any manifest from ${from.version} to ${to.version}`, async () => {
        const through = (codec, value) => codec.decodeManifest(flatten(codec.encodeManifest(value)));
        const property = fc.property(await anyManifest(), (generated) => {
          const fits = [from, to].every((codec) => !codec.cannotHold?.(generated).length);
          const value = fits ? generated : { ...generated, tail: {} };
          expect(common(through(to, through(from, value)))).to.deep.equal(common(value));
        });
        fc.assert(property, { seed: 3, numRuns: 25 });
      });
    }
  }

  it('carries any status cache', async () => {
    const error = fc.oneof(
      fc.constant({ type: 'AccountInUse', value: null }),
      fc.nat(255).map((value) => ({ type: 'DuplicateInstruction', value })),
      fc
        .string({ unit: 'grapheme' })
        .map((value) => ({ type: 'InstructionError', value: { index: 1, error: { type: 'BorshIoError', value } } })),
    );
    const result = fc.oneof(
      fc.constant({ type: 'Ok', value: null }),
      error.map((value) => ({ type: 'Err', value })),
    );
    const bucket = fc.record({ keyIndex: u64, statuses: fc.array(fc.record({ keySlice: bytesOf(20), result })) });
    const delta = fc.record({
      slot: u64,
      isRoot: fc.boolean(),
      buckets: fc.array(fc.record({ key: bytesOf(32), value: bucket })),
    });
    const property = fc.property(
      fc.constantFrom(...listCodecs()),
      fc.array(delta, { maxLength: 4 }),
      (codec, cache) => {
        expect(plain(codec.decodeStatusCache(flatten(codec.encodeStatusCache(cache))))).to.deep.equal(plain(cache));
      },
    );
    fc.assert(property, { seed: 4, numRuns: 40 });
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

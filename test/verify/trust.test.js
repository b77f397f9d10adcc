// The author of an archive chooses everything but the hash that the user trusts.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import fc from 'fast-check';
import { TAIL_FIELDS } from '../../dist/codecs/v1_2_0/tail.js';
import { MerkleBuilder } from '../../dist/hashing/merkle.js';
import { buildSnapshot, migrate, readManifest, SnapcodecError, toBase58, verify } from '../../dist/index.js';
import { fixture, ROOT } from '../support/fixtures.js';
import { tempDir } from '../support/run.js';
import { account, failedChecks, key, liveAccounts, Unpacked } from '../support/snapshots.js';

const fast = { threads: 1 };
const rewritten = async (input, options) =>
  (await migrate(input, { ...fast, rehash: true, compression: 'none', out: tempDir(), ...options })).files;

/** Lists the path of every value of a manifest that is no struct. */
function fieldsOf(value, path = []) {
  const isStruct = value?.constructor === Object && !(Symbol.iterator in value);
  return isStruct ? Object.entries(value).flatMap(([name, inner]) => fieldsOf(inner, [...path, name])) : [path];
}

const fieldAt = (value, path) => path.reduce((outer, name) => outer?.[name], value);

function setField(manifest, path, value) {
  const outer = fieldAt(manifest, path.slice(0, -1));
  if (outer) outer[path.at(-1)] = value;
}

/** Returns what a forger might write in a field: the honest manifest's value, an empty one, or a near one. */
function valuesFor(value, honest) {
  if (typeof value === 'bigint') return [honest, 0n, value + 1n];
  if (value instanceof Uint8Array) return [honest, new Uint8Array(value.length)];
  if (typeof value === 'boolean') return [!value];
  return value?.[Symbol.iterator] ? [honest, []] : [honest];
}

/** Lists the edits of single fields, and those that change which hashes and checks apply. */
function editsOf(forged, honest) {
  const single = fieldsOf(forged).flatMap((path) =>
    valuesFor(fieldAt(forged, path), fieldAt(honest, path))
      .filter((value) => value !== fieldAt(forged, path))
      .map((value) => (manifest) => setField(manifest, path, value)),
  );
  const cuts = TAIL_FIELDS.map((_, first) => (manifest) => {
    for (const field of TAIL_FIELDS.slice(first)) delete manifest.tail[field];
  });
  const fullTail = {
    incrementalPersistence: null,
    epochAccountsHash: null,
    versionedEpochStakes: [],
    accountsLtHash: null,
  };
  const tails = [{ accountsLtHash: null }, { epochAccountsHash: key(1) }, { blockId: key(1) }].map(
    (fields) => (manifest) => Object.assign(manifest, { tail: { ...fullTail, ...manifest.tail, ...fields } }),
  );
  // This schedule makes the snapshot's slot the one whose bank hash takes in an unknown value.
  const stopSlot = ({ bank }) => {
    const slotsPerEpoch = (bank.slot / 3n) * 4n;
    Object.assign(bank, { parentSlot: bank.slot - 3n, epoch: 0n });
    bank.epochSchedule = {
      slotsPerEpoch,
      leaderScheduleSlotOffset: 0n,
      warmup: false,
      firstNormalEpoch: 0n,
      firstNormalSlot: 0n,
    };
  };
  const statesHashes = ({ bank }) => Object.assign(bank, { hash: honest.bank.hash });
  return { single, structural: [...cuts, ...tails, stopSlot], statesHashes };
}

describe('a wrong state under a trusted hash', () => {
  for (const release of ['4.4', '1.18', '1.9']) {
    describe(`in the hashes of ${release}`, () => {
      let trusted;
      let forged;
      let edits;

      // The forgery is sound by its own hashes. It differs in one account of the snapshot's slot, which every hash covers.
      before(async () => {
        const build = async (byte) => {
          const accounts = [account(1, { data: Uint8Array.of(byte) })];
          return (await buildSnapshot({ ...fast, for: release, accounts, out: tempDir() })).files[0];
        };
        const honest = await build(1);
        const { snapshotHash, bankHash } = await verify(honest, fast);
        trusted = { expectHash: snapshotHash, expectBankHash: bankHash };
        expect(await verify(honest, { ...fast, ...trusted })).to.include({ ok: true, authenticated: 'all' });
        forged = await Unpacked.of(await build(2));
        expect((await verify(forged.save(), fast)).ok).to.equal(true);
        edits = editsOf(forged.manifest, await readManifest(honest));
      });

      /** Returns false if the edited archive cannot even be written or read. */
      async function isRefused(changes) {
        const archive = Object.assign(new Unpacked(), { files: { ...forged.files } });
        try {
          archive.editManifest((manifest) => {
            for (const change of [edits.statesHashes, ...changes]) change(manifest);
          });
          const { checks } = await verify(Readable.from([archive.tar()]), { ...fast, ...trusted });
          const statuses = checks.filter(({ name }) => name.startsWith('expected-')).map(({ status }) => status);
          expect(statuses).to.deep.equal(['fail', 'fail']);
          return true;
        } catch (error) {
          if (!(error instanceof SnapcodecError) || error.code === 'INTERNAL') throw error;
          return false;
        }
      }

      it('fails whichever field of the manifest is edited', async () => {
        const all = [...edits.single, ...edits.structural];
        let checked = 0;
        for (const edit of all) checked += await isRefused([edit]);
        expect(checked).to.be.above(0.75 * all.length);
      });

      it('fails under any combination of edits', async () => {
        const some = (list) => fc.array(fc.constantFrom(...list), { minLength: 1, maxLength: 3 });
        const property = fc.asyncProperty(some(edits.single), some(edits.structural), async (single, structural) => {
          await isRefused([...single, ...structural]);
        });
        await fc.assert(property, { numRuns: 25 });
      });
    });
  }

  it('fails where the bank merely states the hash, at a slot where it cannot be recomputed', async () => {
    const folder = join(ROOT, 'fixtures', 'clusters', 'stated-bank-hash');
    const input = join(folder, readdirSync(folder)[0]);
    const failed = await failedChecks(input, { expectBankHash: 'E7QPQV1o6Se6MQnDfw8KtdGBrMNZvAXWkhwphjqdgKVN' });
    expect(failed).to.have.keys('expected-bank-hash');
    expect(failed['expected-bank-hash']).to.include('cannot be recomputed');
  });

  it('fails where the stated epoch accounts hash stands for the accounts that were left out', async () => {
    const accounts = Array.from({ length: 300 }, (_, index) => {
      const pubkey = key(0xf0);
      new DataView(pubkey.buffer).setUint16(30, index);
      return account(0, { pubkey });
    });
    const { files } = await buildSnapshot({ ...fast, for: '1.18', accounts, out: tempDir() });
    const { snapshotHash } = await verify(files[0], fast);
    const archive = await Unpacked.of(files[0]);
    const dropped = (await liveAccounts(files[0])).slice(256).map(({ pubkey }) => toBase58(pubkey));
    const records = archive.storages.flatMap((path) => archive.records(path));
    const secondBranch = new MerkleBuilder();
    for (const pubkey of dropped)
      secondBranch.add(records.find((each) => toBase58(each.pubkey) === pubkey).storedHash, 0);
    const forged = await Unpacked.of((await rewritten(files[0], { remove: dropped }))[0]);
    forged.editManifest(({ tail }) => Object.assign(tail, { epochAccountsHash: secondBranch.finish() }));
    const input = forged.save(archive.name);
    expect(await verify(input, fast)).to.include({ ok: true, snapshotHash, liveAccounts: 256 });
    expect(await failedChecks(input, { expectHash: snapshotHash })).to.have.keys('expected-hash');
  });
});

describe('what a trusted hash vouches for', () => {
  it('is every account if the bank hash holds the lattice hash', async () => {
    const { paths, expected } = fixture('4.4-incremental', 1);
    const report = await verify(paths, { expectBankHash: expected.bankHash });
    expect(report).to.deep.include({ ok: true, authenticated: 'all', warnings: [] });
    expect((await verify(paths)).authenticated).to.equal('none');
  });

  it("is only the slot's accounts for an older bank hash, and the report says so", async () => {
    const { paths, expected } = fixture('1.18-errors');
    const forged = await rewritten(paths, { add: [account(7)] });
    const report = await verify(forged, { expectBankHash: expected.bankHash });
    expect(report).to.include({ ok: true, authenticated: 'slot' });
    expect(report.warnings.join()).to.include('any other account could be forged');
    expect(await failedChecks(forged, { expectHash: expected.snapshotHash })).to.have.keys('expected-hash');
  });

  it("is only the incremental's accounts for an incremental hash, until the full archive's hash is given too", async () => {
    const { paths, expected } = fixture('1.18-incremental', 1);
    const options = { expectHash: expected.snapshotHash };
    const report = await verify(paths, options);
    expect(report).to.include({ ok: true, authenticated: 'incremental' });
    expect(report.warnings.join()).to.include('--expect-base-hash');
    const expectBaseHash = fixture('1.18-incremental').expected.snapshotHash;
    expect(await verify(paths, { ...options, expectBaseHash })).to.include({ ok: true, authenticated: 'all' });
    expect(await failedChecks(paths, { ...options, expectBaseHash: key(1) })).to.have.keys('expected-base-hash');
    expect(await failedChecks(paths[0], { expectBaseHash })).to.have.keys('expected-base-hash');
  });

  it('is nothing if another check fails', async () => {
    const archive = (await Unpacked.fixture('4.4-rewards')).editManifest(({ bank }) => bank.maxTickHeight++);
    const { snapshotHash } = fixture('4.4-rewards').expected;
    expect(await verify(archive.save(), { expectHash: snapshotHash })).to.include({ ok: false, authenticated: 'none' });
  });
});

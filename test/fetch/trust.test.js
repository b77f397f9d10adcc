import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { toBase58 } from '../../dist/binary/base58.js';
import { failsWith, tempDir } from '../support/run.js';
import { key } from '../support/snapshots.js';
import { cut, genesisHashOf, ledger, useMocks } from './mocks.js';
import {
  altered,
  archivesIn,
  BASE,
  directoryWith,
  downloadsOf,
  expectPlaced,
  fetchFrom,
  forged,
  OLDER,
  PAIR,
  reasonsOf,
  rewritten,
} from './support.js';

const { full, incremental, genesis } = PAIR;
const ANY_HASH = toBase58(key(9));
const HASHES = { 10: BASE.expected.bankHash, 15: OLDER.expected.bankHash, 22: PAIR.expected.bankHash, 29: ANY_HASH };
/** A peer that fails its trial is tried last. */
const LAST = { send: (download) => download.isTrial && cut(download, 0) };

describe('fetch: trust', () => {
  const start = useMocks();
  const trusted = async (fields) => (await start('agave', { genesis, slot: 30, slotHashes: HASHES, ...fields })).url;

  /** Asserts that a fetch fails with these words, and leaves no archive. */
  async function expectRefused(peers, options, words, code = 'VERIFICATION_FAILED') {
    const out = options.out ?? tempDir();
    expect((await failsWith(code, fetchFrom(peers, { out, ...options }))).message).to.match(words);
    expect(archivesIn(out)).to.deep.equal([]);
  }

  it('warns if nothing vouches for the snapshot', async () => {
    const { trust, warnings } = await fetchFrom(await start('agave', PAIR));
    expect(trust).to.deep.include({ anchors: [], authenticated: 'none' });
    expect(warnings.join()).to.include('nothing vouches');
  });

  describe('by SlotHashes', () => {
    it('vouches for every account under the lattice hash', async () => {
      const { trust, warnings } = await fetchFrom(await start('agave', PAIR), { rpc: await trusted() });
      expect(trust).to.deep.include({ anchors: ['slot-hashes'], authenticated: 'all' });
      expect(warnings).to.deep.equal([]);
    });

    it('says so where the bank hash covers only one slot', async () => {
      const old = ledger('1.18-incremental');
      const rpc = await trusted({ genesis: old.genesis, slotHashes: { 21: old.expected.bankHash } });
      const { trust, warnings } = await fetchFrom(await start('agave', old), { rpc });
      expect(trust.authenticated).to.equal('slot');
      expect(warnings.join()).to.include('any other account could be forged');
    });

    it('refuses a forgery that agrees with its own hashes, even if unvouched snapshots are allowed', async () => {
      const forger = await start('agave', { genesis, full: await forged(2) });
      await expectRefused(forger, { rpc: await trusted(), allowUnvouched: true }, /but the SlotHashes of --rpc have/);
    });

    it('never places a forged base that only the incremental exposes', async () => {
      const rpc = await trusted({ slotHashes: { 22: HASHES[22] } });
      const forger = await start('agave', { ...PAIR, full: await forged(0) });
      await expectRefused(forger, { rpc }, /lattice-hash failed/);
      const [honest, out] = [await start('agave', { ...PAIR, ...LAST }), tempDir()];
      expectPlaced(await fetchFrom([forger, honest], { rpc, out }), full, incremental);
      expect(archivesIn(out)).to.have.length(2);
    });

    it('refuses a slot that is too old to vouch for, unless that is allowed', async () => {
      const [peer, rpc] = [await start('agave', PAIR), await trusted({ slot: 9000, slotHashes: { 8999: ANY_HASH } })];
      await expectRefused(peer, { rpc }, /too old.*--allow-unvouched/);
      expect(peer.downloads).to.deep.equal([]);
      const { trust, warnings } = await fetchFrom(peer, { rpc, allowUnvouched: true });
      expect(trust.anchors).to.deep.equal([]);
      expect(warnings.join()).to.include('nothing vouches').and.include('8978 slots behind');
    });

    it('refuses a slot that the cluster skipped, or has not reached', async () => {
      const rpc = await trusted({ slotHashes: { 9: ANY_HASH, 29: ANY_HASH } });
      await expectRefused(await start('agave', BASE), { rpc, allowUnvouched: true }, /no block in slot 10/);
      const ahead = await start('agave', { genesis, full: { ...full, name: full.name.replace('-10-', '-9000-') } });
      await expectRefused(
        ahead,
        { rpc, allowUnvouched: true },
        /claims slot 9000, but the cluster has only reached slot 30/,
      );
      expect(ahead.downloads).to.deep.equal([]);
    });

    it('waits for the trusted node to finalize the slot', async () => {
      const node = await start('agave', { genesis, slot: 20, slotHashes: { 15: HASHES[15] } });
      let readings = 0;
      node.onCall = (method) =>
        method === 'getAccountInfo' && ++readings === 3 && Object.assign(node, { slotHashes: HASHES });
      expectPlaced(await fetchFrom(await start('agave', PAIR), { rpc: node.url }), full, incremental);
    });

    it('fails if the trusted node will not give the sysvar, and prints no key', async () => {
      const rpc = `${await trusted({ slotHashes: undefined })}/?api-key=hunter2`;
      const { message } = await failsWith('NETWORK', fetchFrom(await start('agave', PAIR), { rpc }));
      expect(message).to.include('getAccountInfo failed').and.include('Method not found').and.not.include('hunter2');
    });
  });

  describe('by known validators', () => {
    const identity = toBase58(key(1));
    const knowing = async ({ address }) => ({
      rpc: await trusted({ slot: 600, slotHashes: { 599: ANY_HASH }, nodes: [{ pubkey: identity, rpc: address }] }),
      knownValidators: [key(1)],
    });

    it('takes only the names that they serve, from whoever has them', async () => {
      const known = await start('agave', OLDER);
      const [newer, same] = [await start('agave', PAIR), await start('mirror', OLDER)];
      const report = await fetchFrom([newer, same], await knowing(known));
      expectPlaced(report, full, OLDER.incremental);
      expect(report.trust).to.deep.include({ anchors: ['known-validators'], authenticated: 'all' });
      expect(reasonsOf(report, newer)).to.include('no known validator serves');
      expect(known.downloads).to.deep.equal([]);
    });

    it('asks them about an archive that is no longer their newest', async () => {
      const known = await start('agave', { genesis, archives: [full, OLDER.incremental, incremental] });
      expectPlaced(await fetchFrom(await start('agave', OLDER), await knowing(known)), full, OLDER.incremental);
    });

    it('covers both archives where the incremental has a hash of its own', async () => {
      const old = ledger('1.18-incremental');
      const known = await start('agave', old);
      const rpc = await trusted({
        genesis: old.genesis,
        slotHashes: {},
        nodes: [{ pubkey: identity, rpc: known.address }],
      });
      expect((await fetchFrom([], { rpc, knownValidators: [identity] })).trust.authenticated).to.equal('all');
    });

    it('refuses a forgery under a name that they serve', async () => {
      const forger = await start('agave', { genesis, full: { ...(await forged(0)), name: full.name } });
      await expectRefused(forger, await knowing(await start('agave', BASE)), /the hash in its name/);
    });

    it('fails if none of them can be asked', async () => {
      await expectRefused(
        await start('agave', PAIR),
        await knowing({ address: null }),
        /publishes no RPC port/,
        'NETWORK',
      );
    });
  });

  describe('by an expected hash', () => {
    it('takes the archive that has it, and nothing newer', async () => {
      const peer = await start('agave', PAIR);
      const report = await fetchFrom(peer, { expectHash: BASE.expected.snapshotHash });
      expectPlaced(report, full);
      expect(report.trust).to.deep.include({ anchors: ['expect-hash'], authenticated: 'all' });
      await expectRefused(peer, { expectHash: ANY_HASH }, /not that of --expect-hash/);
      await expectRefused(peer, { expectBaseHash: ANY_HASH }, /not that of --expect-base-hash/);
    });

    it('finds an older archive by its slot', async () => {
      const peer = await start('agave', { genesis, archives: [full, OLDER.incremental, incremental] });
      expectPlaced(
        await fetchFrom(peer, { expectHash: OLDER.expected.snapshotHash, slot: 15n }),
        full,
        OLDER.incremental,
      );
    });

    it("says so where an incremental's hash leaves out the full archive", async () => {
      const old = ledger('1.18-incremental');
      const { trust, warnings } = await fetchFrom(await start('agave', old), { expectHash: old.expected.snapshotHash });
      expect(trust.authenticated).to.equal('incremental');
      expect(warnings.join()).to.include('--expect-base-hash');
    });
  });

  describe('with a lying peer', () => {
    const withBytes = (bytes) => ({ ...full, bytes });
    const LIES = {
      'an altered account': [() => altered(full), /lattice-hash failed/],
      'a higher slot': [
        () => ({ ...full, name: full.name.replace('-10-', '-99-') }),
        /name has slot 99, but it holds slot 10/,
      ],
      'an incremental named as a full archive': [
        () => ({ ...incremental, name: incremental.name.replace('incremental-snapshot-10', 'snapshot') }),
        /check [\w-]+ failed/,
      ],
      'another compression': [async () => withBytes((await rewritten(0, { compression: 'gzip' })).bytes), /holds gzip/],
      'a version that no validator loads': [() => rewritten(0, { to: 'hot-v1' }), /no validator loads/],
      'half a file': [() => withBytes(full.bytes.subarray(0, 9000)), /truncated/],
      'an error page': [() => withBytes(Buffer.from('<!DOCTYPE html><html>busy</html>')), /HTML|web page/i],
      "another cluster's archive": [() => ledger('4.4-rewards').full, /another cluster than the genesis file/],
    };
    for (const [lie, [make, words]] of Object.entries(LIES)) {
      it(`drops one that serves ${lie}, and goes on to the next`, async () => {
        const liar = await start('agave', { genesis, full: await make() });
        const [honest, out] = [await start('agave', { ...BASE, ...LAST }), tempDir()];
        const report = await fetchFrom([liar, honest], { out });
        expectPlaced(report, full);
        expect(reasonsOf(report, liar)).to.match(words);
        expect(liar.downloads).to.have.length(1);
        expect(readdirSync(out)).to.have.members([full.name, 'genesis.bin']);
      });
    }

    it('refuses an incremental that names the wrong base', async () => {
      const [newBase, out] = [await rewritten(1), tempDir()];
      const liar = await start('agave', {
        genesis,
        archives: [newBase, { ...incremental, name: incremental.name.replace('-10-', '-15-') }],
      });
      await failsWith('WRONG_BASE', fetchFrom(liar, { out }));
      expect(archivesIn(out)).to.deep.equal([newBase.name]);
    });

    it('writes no name but one that a validator would give', async () => {
      const redirectingTo = (location) =>
        start('agave', {
          genesis,
          intercept: ({ method, url }, response) =>
            method !== 'POST' &&
            (url === '/snapshot.tar.bz2' ? response.writeHead(303, { location }).end() : response.end(full.bytes)),
        });
      const tricks = [
        `/..%5C${full.name}`,
        `/${full.name}%00.txt`,
        `/${full.name}%0A`,
        `/${full.name.replace('-10-', '-010-')}`,
        '/genesis.bin',
      ];
      for (const location of tricks)
        await expectRefused(await redirectingTo(location), {}, /does not redirect to the name/, 'NETWORK');
      await expectRefused(await redirectingTo(`/${incremental.name}`), {}, /cannot be such an archive/, 'NETWORK');
      const out = tempDir();
      await fetchFrom(await redirectingTo(`/..%2F..%2F${full.name}`), { out, fullOnly: true });
      expect(archivesIn(out)).to.deep.equal([full.name]);
    });

    it('stops reading a body that goes on after the archive, whether it states a size or not', async () => {
      for (const headers of [{}, { 'content-length': 2 ** 28 }]) {
        const liar = await start('agave', BASE);
        liar.intercept = ({ method, url }, response) => {
          if (method !== 'GET' || !url.includes(full.name)) return false;
          // The body never ends, so only a verifier that objects to its start can end this test.
          response.writeHead(200, headers).write(Buffer.concat([full.bytes, Buffer.alloc(2 ** 20, 1)]));
          return true;
        };
        await expectRefused(liar, { limits: { trailingSize: 2 ** 16 } }, /too much follows the end/, 'LIMIT_EXCEEDED');
      }
    });

    it('does not wait for the end of an RPC answer that has none', async () => {
      const liar = await start('agave', PAIR);
      liar.intercept = ({ method }, response) =>
        method === 'POST' && (response.write(Buffer.alloc(2 ** 17, ' ')) || true);
      expectPlaced(await fetchFrom(liar, { tuning: { probeMs: 1e6 } }), full, incremental);
    });

    it("refuses a genesis file that is not the trusted cluster's, and takes another peer's", async () => {
      const liar = await start('mirror', { ...PAIR, genesis: ledger('4.4-rewards').genesis });
      const options = { expectGenesisHash: genesisHashOf(genesis) };
      await expectRefused(liar, options, /its genesis file has the hash/);
      expect(downloadsOf(liar, full)).to.deep.equal([]);
      const report = await fetchFrom([liar, await start('agave', { ...PAIR, ...LAST })], options);
      expect(readFileSync(report.genesis).equals(genesis)).to.equal(true);
    });

    it("refuses a directory that holds another cluster's genesis file", async () => {
      const out = directoryWith({ name: 'genesis.bin', bytes: ledger('4.4-rewards').genesis });
      await expectRefused(await start('agave', PAIR), { out, rpc: await trusted() }, /two clusters/, 'USAGE');
      await expectRefused(await start('mirror', PAIR), { out }, /another cluster than the genesis file/);
    });
  });
});

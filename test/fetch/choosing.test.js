import { readdirSync } from 'node:fs';
import { expect } from 'chai';
import { PackedArchive } from '../../dist/archive/packed.js';
import { DEFAULT_PATIENCE } from '../../dist/archive/sources/retry.js';
import { fetchReport } from '../../dist/operations/fetch/schema.js';
import { failsWith, tempDir } from '../support/run.js';
import { cut, ledger, useMocks } from './mocks.js';
import {
  altered,
  archivesIn,
  downloadsOf,
  expectPlaced,
  fetchFrom,
  OLDER,
  PAIR,
  reasonsOf,
  rewritten,
} from './support.js';

const { full, incremental, genesis } = PAIR;

describe('fetch: choosing', () => {
  const start = useMocks();

  for (const kind of ['agave', 'firedancer', 'mirror']) {
    it(`takes a pair and the genesis file from ${kind}, and leaves nothing else`, async () => {
      const [peer, out, phases] = [await start(kind, PAIR), tempDir(), new Set()];
      const report = await fetchFrom(peer, { out, onProgress: ({ phase }) => phases.add(phase) });
      expectPlaced(report, full, incremental);
      expect(fetchReport.strict().parse(report)).to.include({ slot: '22', bankHash: PAIR.expected.bankHash });
      expect(readdirSync(out)).to.have.members([full.name, incremental.name, 'genesis.bin']);
      expect(peer.downloads.map(({ name }) => name)).to.deep.equal([full.name, incremental.name]);
      expect([...phases]).to.include(`from ${peer.address}`);
    });
  }

  it('takes a bare host and port, a final slash, the redirect itself, and the URLs of the archives', async () => {
    const { address, url } = await start('agave', PAIR);
    for (const sources of [
      address,
      `${url}/`,
      `${url}/snapshot.tar.bz2`,
      [`${url}/${full.name}`, `${url}/${incremental.name}`],
    ])
      expectPlaced(await fetchFrom(sources), full, incremental);
  });

  it('takes the freshest incremental from any peer with the same base, and says why another was not used', async () => {
    const [stale, fresh, staler] = [
      await start('agave', OLDER),
      await start('agave', PAIR),
      await start('agave', OLDER),
    ];
    fresh.send = staler.send = (download) => download.name === full.name && cut(download, 1);
    const report = await fetchFrom([staler, stale, fresh]);
    expectPlaced(report, full, incremental);
    expect(report.archives.map(({ source }) => source)).to.deep.equal([stale.url, fresh.url]);
    expect(reasonsOf(report, staler)).to.match(/offers slot 15 at .* MiB\/s/);
  });

  /** Makes `slow` answer its trial only a while after `fast` has finished its own. */
  function loseTrial(slow, fast, fastDownload = () => false) {
    const fastIsDone = new Promise((resolve) => {
      fast.send = (each) => (each.isTrial ? void each.response.socket.on('close', resolve) : fastDownload(each));
    });
    slow.send = ({ isTrial, response, body }) =>
      isTrial && fastIsDone.then(() => setTimeout(() => response.end(body), 100));
  }

  it('prefers the peer that is faster in the trial', async () => {
    const [slow, fast] = [await start('agave', PAIR), await start('agave', PAIR)];
    loseTrial(slow, fast);
    expectPlaced(await fetchFrom([slow, fast], { fullOnly: true }), full);
    expect(slow.downloads).to.deep.equal([]);
  });

  it('ends a trial that takes too long', async () => {
    const send = (download) => download.isTrial && cut(download, 10, true);
    const peers = [await start('agave', { ...PAIR, send }), await start('agave', { ...PAIR, send })];
    const report = await fetchFrom(peers, {
      tuning: { trialMs: 50, patience: { ...DEFAULT_PATIENCE, silenceMs: 1e6 } },
    });
    expectPlaced(report, full, incremental);
  });

  it('leaves a peer that slows down, and starts again from the first byte', async () => {
    const [fading, steady] = [await start('mirror', PAIR), await start('mirror', PAIR)];
    loseTrial(steady, fading, (download) => cut(download, 5000, true));
    const report = await fetchFrom([fading, steady], { tuning: { paceMs: 200 } });
    expectPlaced(report, full, incremental);
    expect(reasonsOf(report, fading)).to.include('it slowed to');
    expect(downloadsOf(steady, full)).to.deep.equal([{ name: full.name, start: 0 }]);
  });

  it('drops a peer on another cluster before it downloads anything from it', async () => {
    const stranger = await start('agave', ledger('4.4-rewards'));
    const report = await fetchFrom([stranger, await start('agave', PAIR), await start('agave', PAIR)]);
    expectPlaced(report, full, incremental);
    expect(reasonsOf(report, stranger)).to.include('another cluster');
    expect(stranger.requests.filter((line) => line.startsWith('GET'))).to.deep.equal([]);
  });

  it('finds peers in the list of nodes, and asks no more of them than it may', async () => {
    const peers = [await start('agave', PAIR), await start('agave', PAIR), await start('agave', PAIR)];
    const forked = await start('agave', PAIR);
    const nodes = [
      ...peers.map(({ address }, index) => ({ pubkey: `peer${index}`, rpc: address, shredVersion: 7 })),
      { pubkey: 'forked', rpc: forked.address, shredVersion: 8 },
      { pubkey: 'hidden', rpc: null, shredVersion: 7 },
    ];
    const rpc = await start('agave', { genesis, nodes, slot: 30, slotHashes: { 22: PAIR.expected.bankHash } });
    const report = await fetchFrom([], { rpc: rpc.url, maxPeers: 2 });
    expectPlaced(report, full, incremental);
    expect(peers.filter(({ requests }) => requests.length > 0)).to.have.length(2);
    expect(forked.requests).to.deep.equal([]);
    expect(reasonsOf(report, forked)).to.include("its shred version is 8, and the cluster's is 7");
    expect(reasonsOf(report, rpc)).to.include('1 of the 5 nodes').and.include('1 nodes in its list were not asked');
  });

  it('gives the reason for every source if none delivers', async () => {
    const empty = await start('agave', { genesis });
    const page = await start('mirror', { intercept: (_, response) => response.end('<html>') });
    const { message } = await failsWith('NETWORK', fetchFrom([empty, page]));
    expect(message).to.include(`${empty.url}: it offers no snapshot`);
    expect(message).to.include(`${page.url}: its snapshot.tar.bz2 does not redirect`);
  });

  it('waits only so long for a source to answer', async () => {
    const silent = await start('agave', { intercept: () => true });
    const { message } = await failsWith('NETWORK', fetchFrom(silent, { tuning: { probeMs: 50 } }));
    expect(message).to.include(`${silent.url}: it gave no answer within 0.15 s`);
  });

  it('refuses options that cannot work', async () => {
    await failsWith('USAGE', fetchFrom([]));
    await failsWith('USAGE', fetchFrom('ledger/'));
    await failsWith('USAGE', fetchFrom('http://127.0.0.1:1', { knownValidators: [PAIR.expected.bankHash] }));
    await failsWith('USAGE', fetchFrom('http://127.0.0.1:1', { for: '99.9' }));
  });
});

describe('fetch: ending fresh', () => {
  const start = useMocks();

  /** A peer whose archives are replaced once it has been asked for `trigger`. */
  async function changing(before, after, trigger = full) {
    const peer = await start('agave', before);
    peer.send = ({ name }) => {
      if (name === trigger.name) peer.archives = after;
    };
    return peer;
  }

  it('takes the incremental that exists when the full archive is done', async () => {
    expectPlaced(await fetchFrom(await changing(OLDER, [full, incremental])), full, incremental);
  });

  it('asks again if an incremental is purged between the question and the download', async () => {
    const peer = await start('agave', OLDER);
    peer.intercept = ({ method, url }) => {
      if (method === 'GET' && url.includes(OLDER.incremental.name)) peer.archives = [full, incremental];
    };
    expectPlaced(await fetchFrom(peer), full, incremental);
  });

  it('takes a full archive alone, with a warning, if every incremental is gone', async () => {
    const report = await fetchFrom(await changing(PAIR, [full]));
    expectPlaced(report, full);
    expect(report.warnings.join()).to.include('no incremental on slot 10');
  });

  it('takes no incremental if it is told so', async () => {
    const report = await fetchFrom(await start('agave', PAIR), { fullOnly: true });
    expectPlaced(report, full);
    expect(report.warnings.join()).not.to.include('no incremental');
  });

  it('moves on to the new base if the old one has no incremental left', async () => {
    const [newBase, out] = [await rewritten(2), tempDir()];
    expectPlaced(await fetchFrom(await changing(OLDER, [newBase]), { out }), newBase);
    expect(readdirSync(out)).to.have.members([newBase.name, 'genesis.bin']);
  });

  it('falls back on the incremental that it put aside during a long download', async () => {
    const [newBase, peer] = [await rewritten(2), await start('agave', OLDER)];
    let slowDownload;
    peer.send = (download) => {
      slowDownload ??= download;
      if (download === slowDownload) return cut(download, 1000, true);
      peer.archives = [newBase];
      download.response.socket.on('close', () => slowDownload.response.end(full.bytes.subarray(1000)));
    };
    expectPlaced(await fetchFrom(peer, { tuning: { fallbackMs: 50 } }), full, OLDER.incremental);
    expect(peer.downloads).to.have.length(2);
  });

  describe('after a bad incremental', () => {
    const { entries } = PackedArchive.prototype;
    afterEach(() => Object.assign(PackedArchive.prototype, { entries }));

    const CASES = [
      ['under the lattice hash', '4.4-incremental', undefined],
      ['under the lattice hash, with --for', '4.4-incremental', '4.4'],
      ['with Merkle hashes', '1.18-incremental', undefined],
      ['with Merkle hashes, with --for', '1.18-incremental', '1.18'],
      ["where an incremental's Merkle hash covers all accounts", '1.18-incremental-whole-hash', undefined],
      ['with both hashes', '2.2-before-lattice', '2.2'],
    ];
    for (const [title, folder, release] of CASES) {
      it(`checks the next without reading the full archive again: ${title}`, async () => {
        const [older, newer] = [ledger(folder, -2), ledger(folder, -1)];
        const bad = await start('agave', { ...newer, incremental: await altered(newer.incremental) });
        const good = await start('agave', older);
        const passes = [];
        PackedArchive.prototype.entries = function () {
          if (this.name) passes.push(this.name.slot);
          return entries.call(this);
        };
        // A trial that brings nothing makes sure that the sound peer is tried second.
        good.send = (download) => download.isTrial && cut(download, 0);
        const report = await fetchFrom([bad, good], { for: release });
        expectPlaced(report, older.full, older.incremental);
        expect(reasonsOf(report, bad)).to.match(/check [\w-]+ failed/);
        // Each archive is opened once for its metadata, and read once for its accounts.
        const [, base, first] = /-(\d+)-(\d+)-/.exec(newer.incremental.name).map(Number);
        const second = Number(older.expected.slot);
        expect(passes.map(Number)).to.deep.equal([base, base, first, first, second, second]);
        if (release) expect(report.for).to.include({ release, loads: true });
      });
    }

    it('keeps the full archive, but fails, if there is no other', async () => {
      const [peer, out] = [await start('agave', { ...PAIR, incremental: await altered(incremental) }), tempDir()];
      const { message } = await failsWith('VERIFICATION_FAILED', fetchFrom(peer, { out }));
      expect(message).to.include('passed and was kept').and.include('lattice-hash');
      expect(archivesIn(out)).to.deep.equal([full.name]);
    });
  });
});

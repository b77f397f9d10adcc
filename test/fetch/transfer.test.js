import { once } from 'node:events';
import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect } from 'chai';
import { DEFAULT_PATIENCE } from '../../dist/archive/sources/retry.js';
import { STAGING_FOLDER } from '../../dist/operations/fetch/staging.js';
import { fakeClock } from '../archive/servers.js';
import { failsWith, tempDir } from '../support/run.js';
import { manyAccounts } from '../support/snapshots.js';
import { archive, cut, useMocks } from './mocks.js';
import { archivesIn, BASE, directoryWith, downloadsOf, expectPlaced, fetchFrom, PAIR, reasonsOf } from './support.js';

const { full, incremental, genesis } = PAIR;
const SMALL_RANGES = { smallestRange: 2000, largestRange: 2000 };
const startsOf = (mock) => downloadsOf(mock, full).map(({ start }) => start);

/** Gives each download the next behaviour, and answers as usual once they are used up. */
const inTurn =
  (...behaviours) =>
  (download) =>
    behaviours.shift()?.(download);

describe('fetch: transfers', () => {
  const start = useMocks();

  it('reads several ranges at once, and verifies them in order however they arrive', async () => {
    const held = [];
    const mirror = await start('mirror', BASE);
    mirror.send = (download) => {
      if (held.length === 4) return false;
      download.response.flushHeaders();
      if (held.push(download) === 4) for (const { response, body } of held.toReversed()) response.end(body);
      return true;
    };
    expectPlaced(await fetchFrom(mirror, { connections: 4, tuning: SMALL_RANGES }), full);
    expect(startsOf(mirror)).to.have.members(Array.from({ length: 11 }, (_, index) => 2000 * index));
  });

  it('gets by with one connection if the host refuses more', async () => {
    const mirror = await start('mirror', BASE);
    let open = 0;
    mirror.intercept = ({ headers }, response) => {
      if (headers.range && open > 0) return response.writeHead(403).end();
      open++;
      response.on('close', () => open--);
    };
    mirror.send = ({ response, body }) => {
      response.flushHeaders();
      return setTimeout(() => response.end(body), 10);
    };
    expectPlaced(await fetchFrom(mirror, { tuning: SMALL_RANGES }), full);
  });

  it('resumes at a server that has ranges but no ETag', async () => {
    const peer = await start('firedancer', {
      ...BASE,
      send: inTurn(
        (each) => cut(each, 5000),
        (each) => cut(each, 3000),
      ),
    });
    expectPlaced(await fetchFrom(peer), full);
    expect(startsOf(peer)).to.deep.equal([0, 5000, 8000]);
  });

  it('reads from the start again at a server without ranges', async () => {
    const peer = await start('agave', {
      ...BASE,
      send: inTurn(
        (each) => cut(each, 5000),
        (each) => cut(each, 3000),
      ),
    });
    expectPlaced(await fetchFrom(peer), full);
    expect(startsOf(peer)).to.deep.equal([0, 0, 0]);
  });

  it('gives up a server whose deadline always comes before the end', async () => {
    const [peer, out] = [await start('agave', { ...BASE, send: (each) => cut(each, 5000) }), tempDir()];
    expect((await failsWith('NETWORK', fetchFrom(peer, { out }))).message).to.include(
      'keeps stopping within the first 5000 bytes',
    );
    expect(archivesIn(out)).to.deep.equal([]);
  });

  it('starts afresh if the file changes under its name', async () => {
    const peer = await start('agave', BASE);
    peer.send = inTurn((each) => cut({ ...each, body: Buffer.concat([each.body.subarray(0, 4), Buffer.of(1)]) }, 5));
    expectPlaced(await fetchFrom(peer), full);
    expect(startsOf(peer)).to.have.length(3);
  });

  it('never joins the bytes of two hosts behind one mirror', async () => {
    const [first, second] = [await start('mirror', BASE), await start('mirror', BASE)];
    let host = first;
    first.send = (download) => {
      [host, first.archives] = [second, []];
      return cut(download, 5000);
    };
    const mirror = await start('mirror', BASE);
    mirror.intercept = ({ url }, response) =>
      url.endsWith(full.name) && response.writeHead(302, { location: `${host.url}/${full.name}` }).end();
    expectPlaced(await fetchFrom(mirror), full);
    expect(startsOf(second).at(-1)).to.equal(0);
  });

  it('follows a mirror to a signed link that refuses HEAD and has no name', async () => {
    const store = await start('mirror', {
      intercept: ({ method }, response) =>
        method === 'HEAD' ? response.writeHead(403).end() : response.end(full.bytes),
    });
    const mirror = await start('mirror', BASE);
    mirror.intercept = ({ url }, response) =>
      url.endsWith(full.name) && response.writeHead(302, { location: `${store.origin}/blob?signature=1` }).end();
    expectPlaced(await fetchFrom(mirror), full);
  });

  describe('in an outage', () => {
    async function failing(backAtMs) {
      const peer = await start('firedancer', PAIR);
      const { port } = peer.server.address();
      peer.send = inTurn((download) => cut(download, 5000) && peer.server.close());
      const clock = fakeClock(async (time) => {
        if (time >= backAtMs && !peer.server.listening) await once(peer.server.listen(port, '127.0.0.1'), 'listening');
      });
      return { peer, tuning: { patience: { ...DEFAULT_PATIENCE, clock } } };
    }

    it('waits for the server to come back', async () => {
      const { peer, tuning } = await failing(120_000);
      expectPlaced(await fetchFrom(peer, { tuning }), full, incremental);
      expect(startsOf(peer)).to.deep.equal([0, 5000]);
    });

    it('ends with the cause when its patience does', async () => {
      const { peer, tuning } = await failing(120_000);
      const { message } = await failsWith('NETWORK', fetchFrom(peer, { tuning, patience: 30 }));
      expect(message).to.include('5000 bytes').and.include('ECONNREFUSED');
    });
  });

  describe('after an interruption', () => {
    /** Aborts a fetch once 5,000 bytes of `target` are on disk. Returns its directory. */
    async function interrupted(peer, target = full) {
      const [out, controller] = [tempDir(), new AbortController()];
      peer.send = (download) => download.name === target.name && cut(download, 5000, true);
      const onProgress = ({ done, total }) => done === 5000 && total === target.bytes.length && controller.abort();
      await failsWith('ABORTED', fetchFrom(peer, { out, onProgress, signal: controller.signal }));
      expect(archivesIn(out)).to.deep.equal([]);
      Object.assign(peer, { send: undefined, downloads: [] });
      return out;
    }

    it('goes on where it stopped', async () => {
      const peer = await start('firedancer', PAIR);
      const out = await interrupted(peer);
      expectPlaced(await fetchFrom(peer, { out }), full, incremental);
      expect(startsOf(peer)).to.deep.equal([5000]);
      expect(readdirSync(out)).not.to.include(STAGING_FOLDER);
    });

    it('does not download a finished full archive again, even from a server without ranges', async () => {
      const peer = await start('agave', PAIR);
      expectPlaced(await fetchFrom(peer, { out: await interrupted(peer, incremental) }), full, incremental);
      expect(startsOf(peer)).to.deep.equal([]);
    });

    it("does not continue one host's part at another", async () => {
      const [peer, other] = [await start('mirror', PAIR), await start('mirror', PAIR)];
      expectPlaced(await fetchFrom(other, { out: await interrupted(peer) }), full, incremental);
      expect(startsOf(other)).to.deep.equal([0]);
    });

    it('starts afresh, and blames no peer, if the part on disk is damaged', async () => {
      const peer = await start('firedancer', PAIR);
      const out = await interrupted(peer);
      const part = join(out, STAGING_FOLDER, `${full.name}.part`);
      writeFileSync(part, readFileSync(part).fill(0, 4000));
      const report = await fetchFrom(peer, { out });
      expectPlaced(report, full, incremental);
      expect(report.dropped).to.deep.equal([]);
      expect(startsOf(peer).at(-1)).to.equal(0);
    });
  });

  describe('on a full disk', () => {
    const { writeSync } = fs;
    afterEach(() => syncBuiltinESMExports(Object.assign(fs, { writeSync })));

    it('does not begin an archive that cannot fit', async () => {
      const huge = await start('agave', { genesis, full: { ...full, size: 2 ** 52 } });
      expect((await failsWith('IO', fetchFrom(huge))).message).to.include('no space left');
    });

    it('fails with the cause, keeps what was there, and frees what it cannot resume', async () => {
      const [peer, out] = [await start('agave', PAIR), directoryWith(full)];
      fs.writeSync = (fd, bytes, ...rest) => {
        if (typeof bytes === 'string' || !incremental.bytes.subarray(0, 99).equals(bytes.subarray(0, 99)))
          return writeSync(fd, bytes, ...rest);
        throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC', syscall: 'write' });
      };
      syncBuiltinESMExports();
      expect((await failsWith('IO', fetchFrom(peer, { out }))).message).to.include('ENOSPC');
      expect(readdirSync(out)).to.deep.equal([full.name]);
      expect(readFileSync(join(out, full.name)).equals(full.bytes)).to.equal(true);
    });
  });

  it('frees the scratch files of a failed attempt before it tries the next peer', async () => {
    const sound = archive(await manyAccounts());
    const bytes = Buffer.from(sound.bytes).fill(0xff, sound.bytes.length - 2 ** 20);
    const [scratch, seen] = [tempDir(), []];
    const liar = await start('agave', { full: { ...sound, bytes } });
    const honest = await start('agave', { full: sound, send: (download) => download.isTrial && cut(download, 0) });
    const onDrop = ({ file }) => file === sound.name && seen.push(readdirSync(scratch));
    let usedScratch = false;
    const onProgress = () => {
      usedScratch ||= seen.length === 0 && readdirSync(scratch).length > 0;
    };
    const report = await fetchFrom([liar, honest], { scratch, threads: 2, onDrop, onProgress });
    expectPlaced(report, sound);
    expect(reasonsOf(report, liar)).not.to.equal('');
    expect({ usedScratch, seen }).to.deep.equal({ usedScratch: true, seen: [[]] });
  });

  it("passes on a callback's error, and does not take it for a peer's fault", async () => {
    const [peer, mine] = [await start('agave', PAIR), new Error('mine')];
    const onProgress = () => {
      throw mine;
    };
    expect(await fetchFrom(peer, { onProgress }).catch((error) => error)).to.equal(mine);
  });
});

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { fakeClock, file, status, useServers } from './servers.js';
import { digests, failure, noise, pass, read, tarOfFiles, withArchive } from './support.js';

const files = { version: '1.2.0', a: noise(400_000) };
const tar = tarOfFiles(files);
const other = tarOfFiles({ ...files, a: noise(400_000, 1) });
const NAME = `snapshot-7-${'1'.repeat(32)}.tar`;
const patience = { firstWaitMs: 1 };

describe('a download', () => {
  let server;
  let requests;

  const start = useServers();

  async function serve(...answers) {
    const started = await start(...answers);
    ({ server, requests } = started);
    return `${started.origin}/snapshot.tar.bz2`;
  }

  for (const headers of [{ etag: '"one"' }, { 'last-modified': 'Tue, 01 Dec 2026 00:00:00 GMT' }]) {
    it(`that is cut twice resumes where the redirect led, by ${Object.keys(headers)}`, async () => {
      const cuts = [100_000, 300_000, undefined].map((cutAt) => file(tar, { cutAt, headers }));
      const url = await serve(status(303, { location: `/${NAME}` }), ...cuts);
      await withArchive(url, { patience }, async (archive) => {
        for (const _ of [1, 2]) expect((await pass(archive)).files).to.deep.equal(digests(files));
        expect(archive).to.include({ fileName: NAME, size: tar.length, label: url });
        expect(archive.name.slot).to.equal(7n);
      });
      expect(requests).to.have.length(4);
      for (const request of requests.slice(2)) {
        expect(request.url).to.equal(`/${NAME}`);
        expect(request.headers.range).to.match(/^bytes=[1-9]\d*-$/);
        expect(request.headers['if-range']).to.equal(Object.values(headers)[0]);
      }
    });
  }

  const cannotResume = {
    'no validator': {},
    'a weak ETag': { headers: { etag: 'W/"one"' } },
    'no ranges': { headers: { etag: '"one"' }, ranges: false },
  };
  for (const [name, options] of Object.entries(cannotResume)) {
    it(`with ${name} starts again`, async () => {
      const url = await serve(...[300_000, 100_000, undefined].map((cutAt) => file(tar, { ...options, cutAt })));
      expect((await read(url, { patience })).files).to.deep.equal(digests(files));
    });

    it(`with ${name} notices another file of the same size`, async () => {
      const url = await serve(file(tar, { ...options, cutAt: 300_000 }), file(other, options));
      await failure(read(url, { patience }), 'NETWORK', /changed/);
    });
  }

  it('notices another file from a server that ignores If-Range', async () => {
    const url = await serve(
      file(tar, { cutAt: 300_000, headers: { etag: '"1"' } }),
      file(other, { headers: { etag: '"2"' } }),
    );
    await failure(read(url, { patience }), 'NETWORK', /changed/);
  });

  it('refuses a range that it did not ask for', async () => {
    const headers = { etag: '"1"' };
    const wrong = status(206, { ...headers, 'content-range': `bytes 1-9/${tar.length}` });
    await failure(
      read(await serve(file(tar, { cutAt: 300_000, headers }), wrong), { patience }),
      'NETWORK',
      /another range/,
    );
  });

  it('tries again after 429 and 5xx', async () => {
    const url = await serve(status(429, { 'retry-after': '0' }), status(503), file(tar));
    expect((await read(url, { patience })).files).to.deep.equal(digests(files));
  });

  const refusals = [
    [status(500), /after 6 tries.*status 500/, 6],
    [status(404), /status 404/, 1],
    [status(429, { 'retry-after': '3600' }), /asks to wait 3600 s/, 1],
    [status(302, { location: '/again' }), /redirected more than/, 11],
    [status(302, { location: 'data:,x' }), /not an http/, 1],
  ];
  for (const [answer, words, count] of refusals) {
    it(`gives up: ${words.source}`, async () => {
      await failure(read(await serve(answer), { patience }), 'NETWORK', words);
      expect(requests).to.have.length(count);
    });
  }

  it('tries again after silence, before the headers or in the body', async () => {
    const url = await serve(() => {}, file(tar, { cutAt: 9000, stall: true }), file(tar));
    expect((await read(url, { patience: { ...patience, silenceMs: 200 } })).files).to.deep.equal(digests(files));
  });

  const waits = {
    headers: () => {},
    body: file(tar, { cutAt: 9000, stall: true }),
    'next try': status(503, { 'retry-after': '100' }),
  };
  for (const [name, answer] of Object.entries(waits)) {
    it(`can be aborted while it waits for the ${name}, and hangs up`, async () => {
      const controller = new AbortController();
      const reading = failure(read(await serve(answer), { signal: controller.signal }), 'ABORTED');
      const [{ socket }] = await once(server, 'request');
      const closed = new Promise((resolve) => socket.on('close', resolve));
      await sleep(30);
      controller.abort();
      await Promise.all([reading, closed]);
    });
  }

  it('sends credentials, and keeps them out of messages', async () => {
    const url = await serve(status(403));
    const error = await failure(read(`${url.replace('//', '//user:secret@')}?key=secret`), 'NETWORK');
    expect(requests[0].headers.authorization).to.equal(`Basic ${btoa('user:secret')}`);
    expect(error.file).to.equal(url);
    expect(error.message).not.to.include('secret');
  });

  const expectWhole = async (url, given = patience) =>
    expect((await read(url, { patience: given })).files).to.deep.equal(digests(files));

  describe('that has begun', () => {
    const cut = file(tar, { cutAt: 300_000, headers: { etag: '"1"' } });
    const rest = file(tar, { headers: { etag: '"1"' } });
    const outages = {
      503: status(503),
      '429 without Retry-After': status(429),
      resets: ({ socket }) => socket.destroy(),
    };
    for (const [name, answer] of Object.entries(outages)) {
      it(`waits out five minutes of ${name}`, async () => {
        const clock = fakeClock();
        await expectWhole(await serve(cut, (...pair) => (clock.now() < 300_000 ? answer : rest)(...pair)), { clock });
        expect(clock.now()).to.be.within(300_000, 315_000);
        expect(requests.at(-1).headers.range).to.match(/^bytes=[1-9]/);
      });
    }

    it('waits for a server that refuses connections while it restarts', async () => {
      const url = await serve(cut, rest);
      const clock = fakeClock(async (time) => {
        if (time < 1000) server.close();
        else if (time > 60_000 && !server.listening)
          await once(server.listen(new URL(url).port, '127.0.0.1'), 'listening');
      });
      await expectWhole(url, { clock });
      expect(clock.now()).to.be.above(60_000);
    });

    it('gives up after ten minutes without a byte', async () => {
      const clock = fakeClock();
      await failure(read(await serve(cut, status(503)), { patience: { clock } }), 'NETWORK', /status 503/);
      expect(clock.now()).to.equal(600_000);
    });

    it('gives up on a server without ranges that always stops at one place', async () => {
      await failure(read(await serve(file(tar, { cutAt: 30_000 })), { patience }), 'NETWORK', /cannot resume/);
      expect(requests.length).to.be.below(10);
    });

    it('asks for a new signed link when the old one has expired', async () => {
      const signed = (signature) => status(302, { location: `/blob?signature=${signature}` });
      await expectWhole(await serve(signed('old'), cut, status(403), signed('new'), rest));
      expect(requests.at(-1).url).to.equal('/blob?signature=new');
      expect(requests.at(-1).headers.range).to.match(/^bytes=[1-9]/);
    });

    it('does not go on with the newer snapshot that the first URL leads to by then', async () => {
      const to = (name) => status(303, { location: `/${name}` });
      const url = await serve(to(NAME), cut, status(404), to(NAME.replace('-7-', '-8-')), rest);
      await failure(read(url, { patience }), 'NETWORK', /no longer has snapshot-7-/);
    });

    it('never takes a range from another host', async () => {
      const mirror = await start(file(other, { headers: { etag: '"1"' } }));
      const url = await serve(cut, status(302, { location: `${mirror.origin}/snapshot.tar.bz2` }));
      await failure(read(url, { patience }), 'NETWORK', /changed/);
      expect(mirror.requests[0].headers.range).to.equal(undefined);
    });

    it('resumes without a validator where the name pins the content', async () => {
      await expectWhole(await serve(status(302, { location: `/${NAME}` }), file(tar, { cutAt: 300_000 }), file(tar)));
      expect(Number(/\d+/.exec(requests.at(-1).headers.range))).to.be.above(100_000);
    });

    it('notices other bytes under the same name and size', async () => {
      const url = await serve(status(302, { location: `/${NAME}` }), file(tar, { cutAt: 300_000 }), file(other));
      await failure(read(url, { patience }), 'NETWORK', /changed/);
    });

    const untilClose =
      (end) =>
      ({ socket }) =>
        socket.end(Buffer.concat([Buffer.from('HTTP/1.0 200 OK\r\n\r\n'), tar.subarray(0, end)]));
    const inChunks = (end) => (_, response) =>
      end
        ? response.write(tar.subarray(0, end), () => response.socket.end())
        : response.write(tar, () => response.end());
    for (const [name, answer] of Object.entries({ 'ends with the connection': untilClose, 'is chunked': inChunks })) {
      it(`goes on after a cut in a body that ${name}`, async () => {
        await expectWhole(await serve(answer(300_000), answer()));
      });
    }

    it('takes a body without a length from a server that answers only once', async () => {
      await expectWhole(await serve(untilClose(), ({ socket }) => socket.destroy()), { clock: fakeClock() });
    });
  });

  it('that is read slowly survives a server that closes the connection at the end', async () => {
    const url = await serve(file(tar, { headers: { connection: 'close' } }));
    await withArchive(url, { once: true }, async (archive) => {
      await sleep(100);
      expect((await pass(archive)).files).to.deep.equal(digests(files));
    });
  });

  it('is taken to its end while nobody reads it', async () => {
    const large = tarOfFiles({ a: noise(24 * 2 ** 20) });
    let sent;
    const url = await serve((request, response) => {
      sent = once(response, 'finish');
      file(large)(request, response);
    }, status(404));
    await withArchive(url, {}, async (archive) => {
      await sent;
      expect((await pass(archive)).entries).to.have.length(1);
    });
    expect(requests).to.have.length(1);
  });

  it("gives the server's reason, without the secrets that it repeats", async () => {
    const page = (request) => `<Error><Code>X</Code><Message>No billing project for ${request.url}</Message></Error>`;
    const url = await serve((request, response) => response.writeHead(400).end(page(request)));
    const error = await failure(read(`${url}?key=hunter2`), 'NETWORK', /status 400, "No billing project/);
    expect(error.message).not.to.include('hunter2');
  });

  it("of a node's bare address names the paths that it serves", async () => {
    const url = new URL(await serve(status(405))).origin;
    await failure(read(url), 'NETWORK', /ADDRESS\/snapshot\.tar\.bz2/);
  });

  it('sends a password that holds a bare %, but not on to another server', async () => {
    const mirror = await start(file(tar));
    await expectWhole((await serve(status(302, { location: mirror.origin }))).replace('//', '//me:50%off@'));
    expect(requests[0].headers.authorization).to.equal(`Basic ${btoa('me:50%off')}`);
    expect(mirror.requests[0].headers.authorization).to.equal(undefined);
  });

  describe('behind a proxy', () => {
    const before = { ...process.env };
    const clear = () => {
      for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
    };
    beforeEach(clear);
    afterEach(() => {
      clear();
      Object.assign(process.env, before);
    });

    it('goes through it, unless no_proxy names the host', async () => {
      const [proxy, url] = [await start(file(tar)), await serve(file(tar))];
      process.env.HTTP_PROXY = proxy.origin.replace('http://', 'me:secret@');
      await expectWhole(url);
      expect([proxy.requests.map((request) => request.url), requests.length]).to.deep.equal([[url], 0]);
      expect(proxy.requests[0].headers['proxy-authorization']).to.equal(`Basic ${btoa('me:secret')}`);
      process.env.no_proxy = '127.0.0.1';
      await expectWhole(url);
      expect([proxy.requests.length, requests.length]).to.deep.equal([1, 1]);
    });

    it('asks it for a tunnel to an https server, and reports a refusal', async () => {
      const [proxy, url] = [await start(), new URL(await serve(file(tar)))];
      const asked = [];
      proxy.server.on('connect', (request, socket) => {
        asked.push(request.url);
        socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
      });
      process.env.https_proxy = proxy.origin;
      await failure(read(`https://${url.host}/`, { patience }), 'NETWORK', /403/);
      expect(asked).to.deep.equal([url.host]);
    });
  });

  it('of an error page is not a snapshot', async () => {
    await failure(read(await serve(file(Buffer.from('<html>Sign in</html>')))), 'NOT_A_SNAPSHOT', /HTML/);
  });
});

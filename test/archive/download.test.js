import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { digests, failure, noise, pass, read, tarOfFiles, withArchive } from './support.js';

const files = { version: '1.2.0', a: noise(400_000) };
const tar = tarOfFiles(files);
const other = tarOfFiles({ ...files, a: noise(400_000, 1) });
const NAME = `snapshot-7-${'1'.repeat(32)}.tar`;
const patience = { firstWaitMs: 1 };

/** Answers as a file server does. After `cutAt` bytes of the file it hangs up, or with `stall` falls silent. */
function file(bytes, { cutAt, stall, headers = {}, ranges = true } = {}) {
  return (request, response) => {
    const start = ranges ? Number(/\d+/.exec(request.headers.range ?? '0')[0]) : 0;
    const range = start > 0 && { 'content-range': `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    response.writeHead(range ? 206 : 200, { 'content-length': bytes.length - start, ...range, ...headers });
    if (cutAt === undefined) response.end(bytes.subarray(start));
    else response.write(bytes.subarray(start, cutAt), () => stall || response.socket.end());
  };
}

const status = (code, headers) => (_, response) => response.writeHead(code, headers).end();

describe('a download', () => {
  let server;
  let requests;

  /** Gives each request the next answer; the last one repeats. */
  async function serve(...answers) {
    requests = [];
    server = createServer((request, response) => {
      answers[Math.min(requests.push(request), answers.length) - 1](request, response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${server.address().port}/snapshot.tar.bz2`;
  }

  afterEach(() => server.close().closeAllConnections());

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

  it('of an error page is not a snapshot', async () => {
    await failure(read(await serve(file(Buffer.from('<html>Sign in</html>')))), 'NOT_A_SNAPSHOT', /HTML/);
  });
});

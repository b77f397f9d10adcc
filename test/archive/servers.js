import { once } from 'node:events';
import { createServer } from 'node:http';

/** Answers as a file server does. After `cutAt` bytes of the file it hangs up, or with `stall` falls silent. */
export function file(bytes, { cutAt, stall, headers = {}, ranges = true } = {}) {
  return (request, response) => {
    const start = ranges ? Number(/\d+/.exec(request.headers.range ?? '0')[0]) : 0;
    const range = start > 0 && { 'content-range': `bytes ${start}-${bytes.length - 1}/${bytes.length}` };
    response.writeHead(range ? 206 : 200, { 'content-length': bytes.length - start, ...range, ...headers });
    if (cutAt === undefined) response.end(bytes.subarray(start));
    else response.write(bytes.subarray(start, cutAt), () => stall || response.socket.end());
  };
}

export const status = (code, headers) => (_, response) => response.writeHead(code, headers).end();

/** Call inside `describe`. Returns a function that starts a loopback server, which is stopped after the test. */
export function useServers() {
  const servers = [];
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });
  /** Gives each request the next answer; the last one repeats. */
  return async (...answers) => {
    const requests = [];
    const server = createServer((request, response) => {
      answers[Math.min(requests.push(request), answers.length) - 1](request, response);
    });
    servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return { server, requests, origin: `http://127.0.0.1:${server.address().port}` };
  };
}

/** A clock whose waits take no time. `onWait` sees the time after each. */
export function fakeClock(onWait = () => {}) {
  let time = 0;
  return {
    now: () => time,
    async sleep(ms) {
      time += ms;
      await onWait(time);
    },
  };
}

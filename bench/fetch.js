// Compares `fetch` from a loopback server with `verify` of the same file. Usage: node bench/fetch.js [RUNS]
// The archive is the one of 3 million accounts that bench/run.js makes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, readSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { against, archiveIn, CACHE, compare, OUT, ours, printHeader, printRow } from './measure.js';

const FOLDER = join(CACHE, 'agave-3000000');
const CHUNK_SIZE = 2 ** 20;

/** Under `/ranges/` it answers as a mirror does, and elsewhere as Agave does. It shares the cores, so it does little. */
async function serve(archive) {
  const [name, fd, { size }] = [basename(archive), openSync(archive), statSync(archive)];
  const server = createServer(async ({ url, method, headers }, response) => {
    if (url.endsWith('/snapshot.tar.bz2')) return response.writeHead(303, { location: name }).end();
    if (!url.endsWith(name)) return response.writeHead(404).end();
    const [, first, last] = (url.startsWith('/ranges/') && /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '')) || [];
    const [start, end] = [Number(first ?? 0), last ? Math.min(Number(last) + 1, size) : size];
    const range = first && { 'content-range': `bytes ${start}-${end - 1}/${size}` };
    response.writeHead(first ? 206 : 200, { 'content-length': end - start, ...range });
    const buffer = Buffer.allocUnsafe(CHUNK_SIZE);
    for (let at = start; method === 'GET' && at < end && !response.destroyed; at += CHUNK_SIZE) {
      const count = readSync(fd, buffer, 0, Math.min(CHUNK_SIZE, end - at), at);
      await new Promise((sent) => response.write(buffer.subarray(0, count), sent));
    }
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process.on('disconnect', () => process.exit());
  process.send(`http://127.0.0.1:${server.address().port}`);
}

async function measureAll(archive, runs) {
  // Measuring blocks this process, so the server needs one of its own.
  const server = fork(fileURLToPath(import.meta.url));
  const [origin] = await once(server, 'message');
  const fetchFrom = (source) => ours('fetch', source, '--out', OUT);
  const [verify, ...fetches] = compare(
    [ours('verify', archive), fetchFrom(origin), fetchFrom(`${origin}/ranges`)],
    runs,
  );
  server.disconnect();
  printHeader('Command', 'Seconds', 'CPU seconds', 'Time over verify', 'Peak memory');
  printRow('verify', verify.wall.toFixed(2), verify.cpu.toFixed(2), '', `${verify.peak.toFixed(0)} MiB`);
  for (const [index, { wall, cpu, peak }] of fetches.entries()) {
    const title = ['fetch, one stream', 'fetch, 8 ranges'][index];
    printRow(
      title,
      wall.toFixed(2),
      cpu.toFixed(2),
      against(wall / verify.wall, 1.2, 'x'),
      against(peak, 512, ' MiB', 0),
    );
  }
}

if (!existsSync(FOLDER)) throw new Error(`${FOLDER} is missing; bench/run.js makes it`);
if (process.send) await serve(archiveIn(FOLDER));
else await measureAll(archiveIn(FOLDER), Number(process.argv[2] ?? 5));

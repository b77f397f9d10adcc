// Run as a process of its own, so that the peak is that of this work alone. Arguments: an archive without storages, a folder.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { header, member } from '../archive/support.js';
import { account, liveAccounts, recordsOf } from '../support/snapshots.js';

const STORAGES = 3200;
const [head, folder] = process.argv.slice(2);
const records = recordsOf(
  Array.from({ length: 100 }, (_, index) => account(index + 1, { data: new Uint8Array(10_000) })),
);

// Frames of zstd can be joined, and a tar's members too, once its end mark is cut off.
const { init, compress } = await import('@bokuweb/zstd-wasm');
await init();
const body = compress(member('x', records).subarray(512));
const frames = Array.from({ length: STORAGES }, (_, id) => [
  compress(header(`accounts/5.${id}`, records.length)),
  body,
]);
const path = join(folder, 'large.tar.zst');
writeFileSync(
  path,
  Buffer.concat([compress(readFileSync(head).subarray(0, -1024)), ...frames.flat(), compress(Buffer.alloc(1024))]),
);

// Sampled, because the system's own figure for the peak starts from that of the parent process.
let peak = 0;
const onProgress = () => {
  peak = Math.max(peak, process.memoryUsage.rss());
};
const { length } = await liveAccounts(path, { threads: 1, scratch: folder, onProgress });
console.log(JSON.stringify({ accounts: length, unpacked: STORAGES * records.length, peak }));

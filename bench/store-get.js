// Times `get` on an open store whose files are cached: node bench/store-get.js STORE
import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { accounts, openStore } from '../dist/index.js';

const SAMPLE_SIZE = 50_000;

/** Keys from all over the store, in an order that is random with respect to where their records lie. */
async function sampleKeys(directory, liveAccounts) {
  const step = Math.ceil(liveAccounts / SAMPLE_SIZE);
  const keys = [];
  let seen = 0;
  for await (const { pubkey } of accounts(directory, { noData: true })) if (seen++ % step === 0) keys.push(pubkey);
  return keys.sort((a, b) => a[31] - b[31] || a[30] - b[30]);
}

function timeGets(store, keys, shouldExist) {
  const times = keys.map((key) => {
    const began = performance.now();
    const account = store.get(key);
    const took = performance.now() - began;
    if (Boolean(account) !== shouldExist) throw new Error('the store gave a wrong answer');
    return took;
  });
  times.sort((a, b) => a - b);
  const mean = times.reduce((sum, time) => sum + time) / times.length;
  return { mean, median: times[times.length >> 1], p99: times[Math.floor(0.99 * times.length)] };
}

/** Milliseconds: to open the store, and for a `get` of a key that is there and of one that is not. */
export async function measureGets(directory) {
  const began = performance.now();
  const store = await openStore(directory);
  const open = performance.now() - began;
  try {
    const present = await sampleKeys(directory, store.liveAccounts);
    const absent = present.map(() => randomBytes(32));
    timeGets(store, present, true);
    return { open, present: timeGets(store, present, true), absent: timeGets(store, absent, false) };
  } finally {
    store.close();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (!process.argv[2]) throw new Error('usage: node bench/store-get.js STORE');
  const { open, ...gets } = await measureGets(process.argv[2]);
  console.log(`open: ${open.toFixed(1)} ms`);
  for (const [name, times] of Object.entries(gets)) {
    const figures = Object.entries(times).map(([label, time]) => `${label} ${time.toFixed(4)} ms`);
    console.log(`get, ${name} key: ${figures.join(', ')}`);
  }
}

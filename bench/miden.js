// This measures the CPU time of one permutation, ours and the official WASM SDK's in the same run.
// The SDK is not a dependency. Install @miden-sdk/miden-sdk anywhere, and name its folder in MIDEN_SDK.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MODULUS, poseidon2, rpo256, wordToHex } from '../dist/miden/index.js';

const PERMUTATIONS = 2000;
const ROUNDS = 9;

// The input is one long list, so that the cost of calling into the SDK does not count against it.
const felts = Array.from({ length: 8 * PERMUTATIONS }, (_, index) => BigInt(index + 3) ** 13n % MODULUS);

/** The SDK is built for browsers: it fetches its WebAssembly, which Node cannot do from a file. */
async function loadSdk(folder) {
  const { fetch } = globalThis;
  globalThis.fetch = async (url) =>
    new Response(await readFile(url), { headers: { 'content-type': 'application/wasm' } });
  try {
    return await (await import(pathToFileURL(join(folder, 'dist', 'wasm.js')))).default();
  } finally {
    globalThis.fetch = fetch;
  }
}

async function sdkContender(folder) {
  const { name, version } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
  const sdk = await loadSdk(folder);
  const input = new sdk.FeltArray(felts.map((felt) => new sdk.Felt(felt)));
  return { name: `RPO-256, ${name} ${version}`, hash: () => sdk.Rpo256.hashElements(input).toHex() };
}

const contenders = [rpo256, poseidon2].map((hasher) => ({
  name: `${hasher.name}, snapcodec`,
  hash: () => wordToHex(hasher.hashElements(felts)),
}));
const sdk = process.env.MIDEN_SDK ? await sdkContender(process.env.MIDEN_SDK) : undefined;
if (sdk) {
  if (sdk.hash() !== contenders[0].hash()) throw new Error('the SDK and snapcodec give different digests');
  contenders.push(sdk);
}

// They take turns, so that a busy moment costs each the same.
const times = contenders.map(() => []);
for (let round = 0; round < ROUNDS; round++) {
  for (const [index, { hash }] of contenders.entries()) {
    const start = process.cpuUsage();
    hash();
    const { user, system } = process.cpuUsage(start);
    times[index].push((user + system) / PERMUTATIONS);
  }
}
const medians = times.map((list) => list.sort((a, b) => a - b)[ROUNDS >> 1]);
for (const [index, { name }] of contenders.entries())
  console.log(`${medians[index].toFixed(1).padStart(6)} µs  ${name}`);
if (sdk) console.log(`The SDK takes ${(medians[2] / medians[0]).toFixed(1)} times as long for RPO-256.`);
else console.log('The official SDK was skipped: set MIDEN_SDK to the folder of @miden-sdk/miden-sdk.');

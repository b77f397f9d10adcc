import { accounts, toBase58 } from '../dist/index.js';

const TOKEN_PROGRAM = 'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA';
const SAMPLE_SIZE = 20_000;

/** The mint with the most accounts gives `holders` the most work. A sample is enough to find it. */
export async function commonestMint(archive) {
  const counts = new Map();
  let seen = 0;
  for await (const { data } of accounts(archive, { owners: [TOKEN_PROGRAM], size: 165 })) {
    const mint = toBase58(data.subarray(0, 32));
    counts.set(mint, (counts.get(mint) ?? 0) + 1);
    if (++seen === SAMPLE_SIZE) break;
  }
  if (seen === 0) throw new Error(`${archive} has no token accounts`);
  return [...counts].reduce((most, each) => (each[1] > most[1] ? each : most))[0];
}

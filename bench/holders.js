// Compares `holders` with a CSV export of the same archive: node bench/holders.js ARCHIVE [--mint KEY] [--runs N]
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { accounts, toBase58 } from '../dist/index.js';
import { against, compare, OUT, ours, printHeader, printRow } from './measure.js';

const TOKEN_PROGRAM = 'TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA';
const SAMPLE_SIZE = 20_000;
const MOST_RATIO = 1.2;
const MOST_MEMORY = 400;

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

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const options = { mint: { type: 'string' }, runs: { type: 'string', default: '5' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [archive] = positionals;
  if (!archive) throw new Error('usage: node bench/holders.js ARCHIVE [--mint KEY] [--runs N]');
  const mint = values.mint ?? (await commonestMint(archive));
  const commands = [
    ours('holders', archive, '--mint', mint, '--out', join(OUT, 'holders.csv')),
    ours('accounts', archive, '--no-data', '--out', join(OUT, 'accounts.csv')),
  ];
  const [holders, csv] = compare(commands, Number(values.runs));
  const times = ({ wall, cpu }) => `${wall.toFixed(1)} s, ${cpu.toFixed(1)} s of CPU`;
  printHeader('Mint', '`holders`', 'CSV export without data', 'Ratio', 'Ratio of CPU', 'Peak memory');
  printRow(
    mint,
    times(holders),
    times(csv),
    against(holders.wall / csv.wall, MOST_RATIO, 'x'),
    `${(holders.cpu / csv.cpu).toFixed(2)}x`,
    against(holders.peak, MOST_MEMORY, ' MiB', 0),
  );
}

// npm run fuzz -- [--minutes N] [--seed TEXT] [--target PART-OF-NAME] [--out DIR]
// npm run fuzz -- --target NAME --replay FILE
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { fuzz } from './fuzz.js';
import { loadTargets, outcomeOf } from './inputs.js';

const { values: flags } = parseArgs({
  options: {
    minutes: { type: 'string', default: '20' },
    seed: { type: 'string', default: randomBytes(4).toString('hex') },
    target: { type: 'string' },
    out: { type: 'string', default: join(tmpdir(), 'snapcodec-findings') },
    replay: { type: 'string' },
  },
});

async function replay() {
  const target = (await loadTargets()).find(({ name }) => name === flags.target);
  if (!target) throw new Error('--replay needs the whole name of a target in --target');
  console.log(await outcomeOf(() => target.run(new Uint8Array(readFileSync(flags.replay)))));
}

async function search() {
  const { seed, out, target: only } = flags;
  const minutes = Number(flags.minutes);
  if (!(minutes > 0)) throw new Error('--minutes needs a number above 0');
  console.log(`seed ${seed}, ${minutes} minutes`);
  const onFinding = ({ target, fault, file }) => console.log(`FOUND in ${target}: ${fault.split('\n')[0]}\n  ${file}`);
  const { tallies, findings } = await fuzz({ seed, minutes, only, out, onFinding });
  for (const { name, inputs, outcomes } of tallies) {
    const counts = Object.entries(outcomes).sort((a, b) => b[1] - a[1]);
    console.log(`${name.padEnd(44)}${`${inputs}`.padStart(9)}  ${counts.map((count) => count.join(' ')).join(', ')}`);
  }
  const total = tallies.reduce((sum, { inputs }) => sum + inputs, 0);
  console.log(`${total} inputs to ${tallies.length} targets, ${findings.length} findings`);
  if (findings.length > 0) process.exitCode = 1;
}

await (flags.replay ? replay() : search());

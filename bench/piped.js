// Feeds a synthetic archive to `verify` through a pipe, so that its size is not bounded by the disk. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { withContext } from '../dist/runtime/context.js';
import { CACHE, GNU_TIME, ours } from './measure.js';
import { planSynthetic } from './synthetic.js';

const SCRATCH = join(CACHE, 'scratch');
const FIGURES = join(CACHE, 'piped-time.txt');

function scratchBytes() {
  try {
    const files = readdirSync(SCRATCH, { recursive: true }).map((name) => statSync(join(SCRATCH, name)));
    return files.reduce((sum, { size }) => sum + size, 0);
  } catch {
    // A file was removed while the directory was being read. The next sample will do.
    return 0;
  }
}

/** Returns the CPU seconds and the peak MiB of `verify` alone, and the most scratch bytes that it had for each record. */
export async function verifyPiped(accounts) {
  const { bytes } = await planSynthetic({ accounts, storages: Math.ceil(accounts / 2344), compression: 'none' });
  mkdirSync(SCRATCH, { recursive: true });
  const command = ['-q', '-f', '%e %U %S %M', '-o', FIGURES, ...ours('verify', '-', '--json', '--scratch', SCRATCH)];
  const child = spawn(GNU_TIME, command, { stdio: ['pipe', 'pipe', 'inherit'] });
  const output = child.stdout.toArray();
  let scratch = 0;
  const sampler = setInterval(() => {
    scratch = Math.max(scratch, scratchBytes());
  }, 50);
  await withContext({ threads: 1 }, async (context) => {
    for await (const chunk of bytes(context)) await new Promise((written) => child.stdin.write(chunk, written));
  });
  child.stdin.end();
  await once(child, 'close');
  clearInterval(sampler);
  const report = JSON.parse(Buffer.concat(await output));
  if (!report.ok) throw new Error(report.error.message);
  const [wall, user, system, kibibytes] = readFileSync(FIGURES, 'utf8').split(' ').map(Number);
  // One account in twenty has a superseded record as well.
  return { wall, cpu: user + system, peak: kibibytes / 1024, scratch: scratch / (1.05 * accounts) };
}

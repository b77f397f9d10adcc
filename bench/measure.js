import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
export const GNU_TIME = '/usr/bin/time';
/** Node 20 parses the file that this variable names at every start, which is no part of our work. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** Inputs are made once and kept here. */
export const CACHE = process.env.SNAPCODEC_BENCH_DIR ?? join(tmpdir(), 'snapcodec-bench');
/** Emptied before every run. */
export const OUT = join(CACHE, 'out');

export const ours = (...args) => [process.execPath, CLI, ...args];

export function has(program) {
  return !spawnSync(program, ['--version'], { input: '' }).error;
}

export function archiveIn(folder) {
  return join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('snapshot-')),
  );
}

/** The archive in the cache's folder `name`, which `make` fills if it is not there. */
export async function cached(name, make) {
  const folder = join(CACHE, name);
  if (!existsSync(folder)) {
    console.error(`making ${folder}`);
    rmSync(`${folder}.part`, { recursive: true, force: true });
    await make(`${folder}.part`);
    renameSync(`${folder}.part`, folder);
  }
  return archiveIn(folder);
}

/** Runs a command with its output thrown away. Seconds, and MiB; the last two figures need GNU time. */
export function measure(command, exitCode = 0) {
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(CACHE, { recursive: true });
  // Otherwise a run would pay for writing out what the one before it left in the page cache.
  spawnSync('sync');
  const figures = join(CACHE, 'time.txt');
  const timed = process.platform === 'linux' && existsSync(GNU_TIME);
  const [program, ...args] = timed ? [GNU_TIME, '-q', '-f', '%U %S %M', '-o', figures, ...command] : command;
  const began = performance.now();
  const { status, stderr } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'pipe'], env: ENVIRONMENT });
  const wall = (performance.now() - began) / 1000;
  if (status !== exitCode) throw new Error(`${command.join(' ')} exited with ${status}: ${stderr}`);
  const [user, system, kibibytes] = timed ? readFileSync(figures, 'utf8').split(' ').map(Number) : [];
  return { wall, cpu: user + system, peak: kibibytes / 1024 };
}

/** Runs the commands in turn, `runs` times, so that each meets the same weather. Median times, and the highest peak. */
export function compare(commands, runs) {
  const samples = commands.map(() => []);
  for (let run = 0; run < runs; run++)
    for (const [index, command] of commands.entries()) samples[index].push(measure(command));
  const median = (list, figure) => list.map((each) => each[figure]).sort((a, b) => a - b)[list.length >> 1];
  return samples.map((list) => ({
    wall: median(list, 'wall'),
    cpu: median(list, 'cpu'),
    peak: Math.max(...list.map(({ peak }) => peak)),
  }));
}

export function printRow(...cells) {
  console.log(`| ${cells.join(' | ')} |`);
}

export function printHeader(...cells) {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => '---'));
}

/** A figure beside its target. One that misses makes the run fail. */
export function against(value, most, unit, digits = 2) {
  if (value > most) process.exitCode = 1;
  return `${value.toFixed(digits)}${unit} (${value > most ? 'OVER' : 'at most'} ${most}${unit})`;
}

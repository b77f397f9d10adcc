// Prints the CPU seconds that `verify` spends on the main thread, which more cores cannot shorten, and in all. Linux only.
import { readFileSync } from 'node:fs';
import { chooseFastestRounds } from '../dist/hashing/kernel/choose-rounds.js';
import { verify } from '../dist/operations/verify/index.js';

chooseFastestRounds();
await verify(process.argv[2]);
const [nanoseconds] = readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ');
const { user, system } = process.cpuUsage();
console.log(JSON.stringify({ main: nanoseconds / 1e9, all: (user + system) / 1e6 }));

// Only the command line may use this module: V8's flags hold for the whole process, and a wrong use aborts it.
import { setFlagsFromString } from 'node:v8';
import { equal } from '../../binary/bytes.js';
import { sha256 } from '../digest.js';
import { MessageBatch } from './batch.js';
import { LANES, MEMORY_PAGES } from './layout.js';
import { canUseSimd, chooseRounds, compileKernelFile, meansNoSimd, simdKernel } from './load.js';

/** The majors of Node on which the flags have been run. Node 20 does not have them. */
const TESTED_NODES = [22, 24];

/** These lengths take the kernel through each of its three functions of rounds. */
const TRIAL_LENGTHS = [...new Array<number>(LANES).fill(73), 250, 1100];
/** The SHA-256 of the lattice sum of messages of those lengths, each filled with the byte of its index. */
export const TRIAL_ANSWER = '1f7ee08e0925fc1c0fd7c9bceab6e9fee110a40b2f66ddaefcbe077af87c808e';
const TIMINGS = 20;

export function trialMessages(): Uint8Array[] {
  return TRIAL_LENGTHS.map((length, index) => new Uint8Array(length).fill(index));
}

/** Returns how long the rounds take for the trial at best, or infinity if their answer is wrong. */
function timeOf(rounds: WebAssembly.Module): number {
  const batch = new MessageBatch(simdKernel(rounds));
  let best = Number.POSITIVE_INFINITY;
  for (let run = 0; run < TIMINGS; run++) {
    batch.clearSum();
    for (const message of trialMessages()) batch.addMessage(batch.copyIn(message), message.length);
    const began = performance.now();
    batch.expand();
    best = Math.min(best, performance.now() - began);
  }
  return equal(sha256(batch.sum()), Buffer.from(TRIAL_ANSWER, 'hex')) ? best : Number.POSITIVE_INFINITY;
}

/** V8 compiles a function on its first call, so each is called once while the flags are set. */
function compileOptimized(bits: 128 | 256): WebAssembly.Module {
  const rounds = compileKernelFile(`rounds-${bits}`);
  const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES, maximum: MEMORY_PAGES });
  for (const run of Object.values(new WebAssembly.Instance(rounds, { kernel: { memory } }).exports))
    (run as () => void)();
  return rounds;
}

/**
 * Lets V8 fuse the kernel into vectors of 256 bits, and keeps that form if it is right and faster. Call it before any
 * other WebAssembly runs. Returns the width that was chosen, or undefined if the flags cannot be used here.
 */
export function chooseFastestRounds(): 128 | 256 | undefined {
  const isTested = TESTED_NODES.includes(Number.parseInt(process.versions.node, 10)) && process.arch === 'x64';
  if (!isTested || !canUseSimd() || process.env.SNAPCODEC_NO_V8_FLAGS === '1') return undefined;
  try {
    const [narrow, wide] = compileBoth();
    const isWideFaster = timeOf(wide) < timeOf(narrow);
    chooseRounds(isWideFaster ? wide : narrow);
    return isWideFaster ? 256 : 128;
  } catch (error) {
    if (meansNoSimd(error)) return undefined;
    throw error;
  }
}

function compileBoth(): WebAssembly.Module[] {
  try {
    // The narrow form must not meet the revectorizer, whose handling of byte rotations aborts Node 22.
    setFlagsFromString('--no-liftoff');
    const narrow = compileOptimized(128);
    setFlagsFromString('--experimental-wasm-revectorize');
    return [narrow, compileOptimized(256)];
  } finally {
    setFlagsFromString('--no-experimental-wasm-revectorize');
    setFlagsFromString('--liftoff');
  }
}

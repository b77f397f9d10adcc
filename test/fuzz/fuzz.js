import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { inputOf, loadTargets } from './inputs.js';

const TURN_MS = 200;
const HEAP_MB = 1024;

/** A worker under a watchdog. One that hangs or dies is replaced, and the input that it was at is a finding. */
class Runner {
  #current = new Int32Array(new SharedArrayBuffer(4));
  #worker;

  constructor(workerData, hangSeconds) {
    this.workerData = { ...workerData, current: this.#current };
    this.hangSeconds = hangSeconds;
  }

  async turn(request) {
    if (!this.#worker) await this.#start();
    Atomics.store(this.#current, 0, request.from);
    this.#worker.postMessage(request);
    const signal = AbortSignal.timeout(TURN_MS + 1000 * this.hangSeconds);
    try {
      return (await once(this.#worker, 'message', { signal }))[0];
    } catch (error) {
      await this.stop();
      const index = Atomics.load(this.#current, 0);
      const fault = signal.aborted ? `no outcome after ${this.hangSeconds} seconds` : inspect(error);
      return { next: index + 1, outcomes: {}, findings: [{ index, fault }] };
    }
  }

  async stop() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }

  async #start() {
    this.#worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: this.workerData,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    await once(this.#worker, 'message');
  }
}

async function save(out, target, seed, { index, fault }) {
  const file = join(out, `${target.name.replace(/[^\w.]+/g, '-')}.${seed.replace(/\W/g, '-')}.${index}.bin`);
  mkdirSync(out, { recursive: true });
  writeFileSync(file, await inputOf(target, seed, index));
  const replay = `npm run fuzz -- --target '${target.name}' --replay ${file}`;
  writeFileSync(file.replace(/bin$/, 'txt'), `seed ${seed}, input ${index}\n${replay}\n\n${fault}\n`);
  return file;
}

/** Findings with the same message, numbers aside, from the same place are one. */
function kindOf({ fault }) {
  return fault.split('\n', 2).join().replace(/\d+/g, '');
}

/**
 * Gives every target its share of the time, until `minutes` are over or each has had `inputs`. Returns the outcomes of each
 * target, and one finding of each kind and target, saved in `out`.
 */
export async function fuzz({
  seed,
  minutes = Infinity,
  inputs = Infinity,
  out,
  hangSeconds = 60,
  onFinding,
  ...which
}) {
  const targets = await loadTargets(which);
  if (targets.length === 0) throw new Error(`no target is named ${which.only}`);
  const tallies = targets.map(({ name }, target) => ({ name, target, inputs: 0, spent: 0, outcomes: {} }));
  const findings = new Map();
  const runner = new Runner({ seed, ...which }, hangSeconds);
  const end = performance.now() + 60_000 * minutes;
  try {
    for (let open = tallies; open.length > 0 && performance.now() < end; open = open.filter((t) => t.inputs < inputs)) {
      const tally = open.reduce((a, b) => (b.spent < a.spent ? b : a));
      const began = performance.now();
      const turn = await runner.turn({ target: tally.target, from: tally.inputs, to: inputs, milliseconds: TURN_MS });
      tally.spent += (performance.now() - began) / targets[tally.target].share;
      tally.inputs = turn.next;
      for (const [name, count] of Object.entries(turn.outcomes))
        tally.outcomes[name] = (tally.outcomes[name] ?? 0) + count;
      for (const found of turn.findings) {
        const key = tally.name + kindOf(found);
        if (findings.has(key)) continue;
        findings.set(key, { ...found, target: tally.name, file: await save(out, targets[tally.target], seed, found) });
        onFinding?.(findings.get(key));
      }
    }
  } finally {
    await runner.stop();
  }
  return { tallies, findings: [...findings.values()] };
}

// Runs the inputs that fuzz.js asks for, on a thread that can be stopped in the middle of a loop.
import { inspect } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import { inputOf, loadTargets, outcomeOf } from './inputs.js';

const { seed, files, only, current } = workerData;
const targets = await loadTargets({ files, only });

parentPort.on('message', async ({ target, from, to, milliseconds }) => {
  const [outcomes, findings] = [{}, []];
  const end = performance.now() + milliseconds;
  let index = from;
  for (; index < to && performance.now() < end; index++) {
    Atomics.store(current, 0, index);
    const bytes = await inputOf(targets[target], seed, index);
    try {
      const outcome = await outcomeOf(() => targets[target].run(bytes));
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    } catch (error) {
      findings.push({ index, fault: inspect(error) });
    }
  }
  parentPort.postMessage({ next: index, outcomes, findings });
});
parentPort.postMessage('ready');

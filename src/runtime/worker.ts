// A worker thread starts here. It runs the tasks that WorkerPool sends, one after another, until it sends null.
import { parentPort, workerData } from 'node:worker_threads';
import { type ErrorJson, toSnapcodecError } from '../errors.js';
import type { Task, TaskRequest } from './task.js';

export type TaskReply = { id: number; output: unknown } | { id: number; error: ErrorJson; stack: string | undefined };

const modules = new Map<string, Record<string, Task<unknown, unknown>>>();

async function serve({ id, module, name, input }: TaskRequest): Promise<void> {
  try {
    const tasks = modules.get(module) ?? (await import(module));
    modules.set(module, tasks);
    const task: Task<unknown, unknown> = tasks[name];
    const output = await task.run(input);
    // The output is copied and not transferred: the first transfer would make V8 compile all hot code again, with more checks.
    parentPort?.postMessage({ id, output } satisfies TaskReply);
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    parentPort?.postMessage({ id, error: toSnapcodecError(error).toJSON(), stack } satisfies TaskReply);
  }
}

let previous: Promise<unknown> = Promise.all((workerData as string[]).map((module) => import(module)));
parentPort?.on('message', (request: TaskRequest | null) => {
  previous = previous.then(() => (request ? serve(request) : process.exit()));
});

import { Worker } from 'node:worker_threads';
import { type ErrorJson, SnapcodecError } from '../errors.js';
import type { Task, TaskRequest } from './task.js';
import type { TaskReply } from './worker.js';

/** Work that takes less than this in all is over before a worker would have started. */
const INLINE_BUDGET_MS = 150;
/** A second task waits at each worker, so that it does not idle while the main thread is busy. */
const TASKS_PER_WORKER = 2;
/** A worker that has not ended by itself after this long is terminated. */
const GRACE_MS = 1000;

interface PendingTask {
  request: TaskRequest;
  /** How many of a worker's places it takes. */
  places: number;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

interface Thread {
  worker: Worker;
  jobs: Map<number, PendingTask>;
}

function loadOf({ jobs }: Thread): number {
  let load = 0;
  for (const { places } of jobs.values()) load += places;
  return load;
}

/** A worker that is terminated while it loads a module leaks the file's handle, so it is first asked to end by itself. */
async function stop(worker: Worker): Promise<void> {
  if (worker.threadId < 0) return;
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const timer = setTimeout(() => worker.terminate(), GRACE_MS);
  worker.ref();
  worker.postMessage(null);
  await exited;
  clearTimeout(timer);
}

/** The stack of the error that is made here shows only the arrival of a message, so the worker's own is kept with it. */
function errorOfWorker(json: ErrorJson, stack: string | undefined): SnapcodecError {
  const cause = Object.assign(new Error(json.reason), { stack });
  const error = new SnapcodecError(json.code, json.reason, json, { cause });
  if (stack) error.stack = `${error.name}: ${error.message}\n${stack.replace(/^[\s\S]*?\n(?=\s+at )/, '')}`;
  return error;
}

/** Runs tasks on the calling thread until there is enough work to pay for workers, and on workers from then on. */
export class WorkerPool {
  static #early: WorkerPool | undefined;
  readonly size: number;
  readonly #threads: Thread[] = [];
  readonly #waiting: PendingTask[] = [];
  #parallel = false;
  #inlineMs = 0;
  #nextId = 0;
  #failure: SnapcodecError | undefined;

  constructor(size: number) {
    this.size = size;
  }

  /** Starts the workers of the next operation, and has them load these modules while the main thread loads its own. */
  static startEarly(size: number, modules: string[]): void {
    WorkerPool.#early = new WorkerPool(size);
    WorkerPool.#early.start(modules);
  }

  /** Returns the pool that was started early, or else a new one. */
  static take(size: number): WorkerPool {
    const early = WorkerPool.#early;
    if (early?.size !== size) return new WorkerPool(size);
    WorkerPool.#early = undefined;
    return early;
  }

  /** Whether tasks go to the workers by now. */
  get isParallel(): boolean {
    return this.#parallel;
  }

  /** Starts the workers now, for a caller who knows that much work is coming. */
  start(modules: string[] = []): void {
    if (this.size === 1 || this.#failure) return;
    this.#parallel = true;
    while (this.#threads.length < this.size) this.#spawn(modules);
  }

  async run<Input, Output>(task: Task<Input, Output>, input: Input): Promise<Output> {
    if (this.#failure) throw this.#failure;
    if (!task.isolated && (!this.#parallel || task.isTrivial?.(input))) return this.#runInline(task, input);
    if (this.#threads.length === 0) this.#spawn();
    return new Promise((resolve, reject) => {
      const request = { id: this.#nextId++, module: task.module, name: task.name, input };
      const places = task.isLong ? TASKS_PER_WORKER : 1;
      this.#waiting.push({ request, places, resolve: (output) => resolve(output as Output), reject });
      this.#dispatch();
    });
  }

  /** Fails every unfinished task, and every later one, with `reason`. */
  fail(reason: SnapcodecError): void {
    this.#failure ??= reason;
    const running = this.#threads.flatMap(({ jobs }) => [...jobs.values()]);
    for (const job of [...running, ...this.#waiting.splice(0)]) job.reject(this.#failure);
    for (const { jobs } of this.#threads) jobs.clear();
  }

  async close(): Promise<void> {
    this.fail(new SnapcodecError('ABORTED', 'the operation has ended'));
    await Promise.all(this.#threads.splice(0).map(({ worker }) => stop(worker)));
  }

  #runInline<Input, Output>(task: Task<Input, Output>, input: Input): Output | Promise<Output> {
    const began = performance.now();
    const output = task.run(input);
    this.#inlineMs += performance.now() - began;
    if (this.#inlineMs > INLINE_BUDGET_MS) this.start();
    return output;
  }

  #spawn(modules: string[] = []): void {
    const worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: modules,
      // The parent's flags, such as --input-type or a test runner's hooks, are not meant for this script.
      execArgv: [],
      // Tasks keep their data outside the heap; V8's default young generation would only add to the peak.
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    const thread: Thread = { worker, jobs: new Map() };
    const died = (why: string, cause?: Error) =>
      this.fail(new SnapcodecError('WORKER_FAILED', `a worker thread ${why}`, {}, { cause }));
    worker.on('error', (error) => died(`failed: ${error.message}`, error));
    worker.on('exit', (code) => died(`exited with code ${code}`));
    worker.on('message', (reply: TaskReply) => {
      const job = thread.jobs.get(reply.id);
      thread.jobs.delete(reply.id);
      if ('error' in reply) job?.reject(errorOfWorker(reply.error, reply.stack));
      else job?.resolve(reply.output);
      this.#dispatch();
      if (thread.jobs.size === 0 && !this.#failure) worker.unref();
    });
    // Only a worker with a task keeps the process alive, so a caller who drops an iterator can still exit.
    worker.unref();
    this.#threads.push(thread);
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const idlest = this.#threads.reduce((a, b) => (loadOf(b) < loadOf(a) ? b : a));
      const job = loadOf(idlest) < TASKS_PER_WORKER && this.#waiting.shift();
      if (!job) return;
      if (idlest.jobs.size === 0) idlest.worker.ref();
      idlest.jobs.set(job.request.id, job);
      idlest.worker.postMessage(job.request);
    }
  }
}

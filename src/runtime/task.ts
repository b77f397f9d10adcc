/**
 * A function that can run on any thread. It keeps no state between calls but caches, and its input and output must
 * survive a structured clone. Large inputs belong in shared memory: a view of any other buffer clones the whole buffer.
 */
export interface Task<Input, Output> {
  /** `import.meta.url` of the module that exports the task, and the name under which it does. */
  readonly module: string;
  readonly name: string;
  /** Never run on the calling thread, however little work there is. */
  readonly isolated?: boolean;
  /** It takes far longer than the tasks around it, so none of those waits behind it at a worker. */
  readonly isLong?: boolean;
  /** Whether this input takes less time than a worker would need to load the task. */
  isTrivial?(input: Input): boolean;
  run(input: Input): Output | Promise<Output>;
}

export interface TaskRequest {
  id: number;
  module: string;
  name: string;
  input: unknown;
}

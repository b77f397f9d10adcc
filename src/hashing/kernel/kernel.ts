/** Runs BLAKE3 jobs, as layout.ts describes them. `queue` is the address of the addresses of `count` jobs, one to eight. */
export interface Kernel {
  memory: Uint8Array;
  /** Writes each job's chaining value, or its hash if it is a root, to its output. */
  hash(queue: number, count: number): void;
  /** Adds each root's lattice element to the sums, and writes the chaining value before its last block to its output. */
  expand(queue: number, count: number): void;
  /** Does the same for roots of which only the last block is given. It reads their chaining values from their outputs. */
  resume(queue: number, count: number): void;
  /** Writes the data, the executable flag, the owner and the pubkey of the record at `record` to `to`, and pads them. */
  writeBody(record: number, to: number, withOwner: 0 | 1): void;
}

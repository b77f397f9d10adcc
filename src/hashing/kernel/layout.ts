// What the kernel's generator and its callers agree on: BLAKE3's constants, a job's fields and the map of the memory.

export const HASH_SIZE = 32;
export const BLOCK_SIZE = 64;
export const CHUNK_SIZE = 1024;

export const CHUNK_START = 1;
export const CHUNK_END = 2;
export const PARENT = 4;
export const ROOT = 8;

/** Jobs that one call of the kernel works on, side by side. */
export const LANES = 8;
export const VECTOR_SIZE = 16;
/** A lattice element is this many blocks of BLAKE3's extended output. */
export const OUTPUT_BLOCKS = 32;

/** A job is one node of a BLAKE3 tree: a chunk or a parent. These are the places of its 32-bit fields. */
export const JOB = {
  firstBlock: 0,
  /** Its bytes after `lastLength` must be zero. */
  lastBlock: 1,
  lastLength: 2,
  lastFlags: 3,
  counterLow: 4,
  counterHigh: 5,
  output: 6,
} as const;
export const JOB_WORDS = 8;

/** With its jobs, a batch of this size stays in a core's own cache. */
export const INPUT_SIZE = 256 * 1024;
/** Every job has at least one block of input. */
export const MAX_JOBS = INPUT_SIZE / BLOCK_SIZE;

/** The kernel's own variables lie below this address. */
export const SUMS = 4096;
/** One vector for each 32-bit word of the lattice hash, holding four partial sums of that word. */
export const SUMS_SIZE = OUTPUT_BLOCKS * 16 * VECTOR_SIZE;
export const JOBS = SUMS + SUMS_SIZE;
/** The addresses of the jobs, in the order in which they are run. */
export const QUEUE = JOBS + MAX_JOBS * JOB_WORDS * 4;
export const OUTPUT = QUEUE + MAX_JOBS * 4;
/** A copy of some records, since the kernel can read no memory but its own. */
export const WINDOW = OUTPUT + MAX_JOBS * HASH_SIZE;
export const WINDOW_SIZE = 32 * 1024;
export const INPUT = WINDOW + WINDOW_SIZE;
export const MEMORY_SIZE = INPUT + INPUT_SIZE;

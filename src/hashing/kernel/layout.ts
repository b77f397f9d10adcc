// What the kernel's generator and its callers agree on: BLAKE3's constants, a job's fields and the map of the memory.

export const HASH_SIZE = 32;
export const BLOCK_SIZE = 64;
export const CHUNK_SIZE = 1024;

export const IV = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];

/** For each of the seven rounds, the order in which it takes the words of a block. */
export const SCHEDULES = [Array.from({ length: 16 }, (_, word) => word)];
while (SCHEDULES.length < 7) {
  const previous = SCHEDULES[SCHEDULES.length - 1];
  SCHEDULES.push([2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8].map((word) => previous[word]));
}

/** The words of the state that each of a round's eight mixes works on: first the columns, then the diagonals. */
export const MIXES = [
  [0, 4, 8, 12],
  [1, 5, 9, 13],
  [2, 6, 10, 14],
  [3, 7, 11, 15],
  [0, 5, 10, 15],
  [1, 6, 11, 12],
  [2, 7, 8, 13],
  [3, 4, 9, 14],
];

/** These words of a compression's state follow the chaining value (words 0 to 7) and four words of the IV. */
export const [COUNTER_LOW, COUNTER_HIGH, BLOCK_LENGTH, FLAGS] = [12, 13, 14, 15];

export const CHUNK_START = 1;
export const CHUNK_END = 2;
export const PARENT = 4;
export const ROOT = 8;

/** Jobs that one call of the kernel works on, side by side. */
export const LANES = 8;
export const VECTOR_SIZE = 16;
/** A row holds the same word of all eight lanes: two vectors, which V8 can fuse into one of 256 bits. */
export const ROW_SIZE = 2 * VECTOR_SIZE;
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
/** Each 32-bit word of the lattice hash has one row, which holds a partial sum for each lane. */
export const SUMS_SIZE = OUTPUT_BLOCKS * 16 * ROW_SIZE;
/** The sums are kept here while some lanes run idle. */
export const SAVED_SUMS = SUMS + SUMS_SIZE;
export const JOBS = SAVED_SUMS + SUMS_SIZE;
/** The addresses of the jobs, in the order in which they are run. */
export const QUEUE = JOBS + MAX_JOBS * JOB_WORDS * 4;
export const OUTPUT = QUEUE + MAX_JOBS * 4;
/** A copy of some records, since the kernel can read no memory but its own. */
export const WINDOW = OUTPUT + MAX_JOBS * BLOCK_SIZE;
export const WINDOW_SIZE = 32 * 1024;
export const INPUT = WINDOW + WINDOW_SIZE;
export const MEMORY_SIZE = INPUT + INPUT_SIZE;
export const MEMORY_PAGES = Math.ceil(MEMORY_SIZE / 65536);

import { address } from '../binary/base58.js';

/** Once this feature (SIMD-0215) is active, the lattice hash replaces the epoch accounts hash in the bank hash. */
export const LATTICE_HASH_FEATURE = address('LTHasHQX6661DaDD4S6A2TFi6QBuiwXKv66fB1obfHq');

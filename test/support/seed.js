// Mocha loads this before every test file, so that all properties draw from one seed.
import fc from 'fast-check';

/** It is fixed, so that CI is repeatable. SNAPCODEC_SEED sets another, and fast-check prints it with any failure. */
export const seed = Number(process.env.SNAPCODEC_SEED ?? 1);

if (!Number.isSafeInteger(seed)) throw new Error('SNAPCODEC_SEED must be a whole number');
fc.configureGlobal({ seed });

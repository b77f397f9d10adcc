export const LAMPORTS_PER_SOL = 1_000_000_000n;

/** The most data that a validator lets an account hold. */
export const LARGEST_ACCOUNT = 10 * 2 ** 20;

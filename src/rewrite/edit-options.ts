import { z } from 'zod';
import { LARGEST_ACCOUNT } from '../bank/units.js';
import { U64_MAX } from '../binary/bytes.js';
import { base58Key } from '../schema/options.js';

const u64 = z.bigint().min(0n).max(U64_MAX);
const key = z.instanceof(Uint8Array).refine((bytes) => bytes.length === 32, 'expected 32 bytes');

const account = z.object({
  pubkey: key as z.ZodType<Uint8Array, Uint8Array>,
  lamports: u64.min(1n),
  owner: key as z.ZodType<Uint8Array, Uint8Array>,
  executable: z.boolean(),
  rentEpoch: u64,
  data: z.instanceof(Uint8Array).refine((data) => data.length <= LARGEST_ACCOUNT, 'more than 10 MiB') as z.ZodType<
    Uint8Array,
    Uint8Array
  >,
});

/** Shared by `migrate` and `fork`. */
export const editOptions = {
  /** Keep only the accounts of these owners and with these pubkeys, with what a bank and the kept programs need. */
  owners: z.array(base58Key).optional(),
  pubkeys: z.array(base58Key).optional(),
  /** Pubkeys of accounts to remove. */
  remove: z.array(base58Key).optional(),
  /** Accounts to add or replace: each an account, or the path of a `solana account --output json` file or a folder of them. */
  add: z.array(z.union([z.string(), account])).optional(),
};
export type EditOptions = z.output<z.ZodObject<typeof editOptions>>;

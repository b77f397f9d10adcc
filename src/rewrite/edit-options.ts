import { z } from 'zod';
import type { Pubkey } from '../records/layout.js';
import { type FieldsOf, keyOption } from '../schema/options.js';
import { type AccountInput, accountOption } from './account-option.js';

/**
 * The options with which `migrate` and `fork` change accounts. With any of `owners`, `pubkeys` and `mints`, the result
 * is a subset: it holds what these options name, and the programs, sysvars and features needed to use it.
 */
export interface EditOptions {
  /** Keeps these programs, their code and the accounts that they own. */
  owners?: readonly Pubkey[];
  /** Keeps these accounts. */
  pubkeys?: readonly Pubkey[];
  /** Keeps these mints, their token accounts under SPL Token and Token-2022, and the token programs. */
  mints?: readonly Pubkey[];
  /** Removes these accounts. */
  remove?: readonly Pubkey[];
  /**
   * Adds or replaces accounts. Each item is an account, the path of a JSON file of accounts (such as the output of
   * `solana account --output json`), or the path of a folder of such files.
   */
  add?: readonly (string | AccountInput)[];
}

const keys = z.array(keyOption).readonly().optional();

export const editOptions = {
  owners: keys,
  pubkeys: keys,
  mints: keys,
  remove: keys,
  add: z
    .array(z.union([z.string(), accountOption]))
    .readonly()
    .optional(),
} satisfies FieldsOf<EditOptions>;

/** `EditOptions` after parsing. */
export type EditRequest = z.output<z.ZodObject<typeof editOptions>>;

/** Whether the options ask for a subset, a removal or an addition. */
export function editsAccounts({ owners, pubkeys, mints, remove, add }: EditOptions): boolean {
  return Boolean(owners || pubkeys || mints || remove?.length || add?.length);
}

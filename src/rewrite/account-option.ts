import { z } from 'zod';
import { LARGEST_ACCOUNT } from '../bank/units.js';
import { address } from '../binary/base58.js';
import { U64_MAX } from '../binary/bytes.js';
import { KEY_SIZE, type Pubkey } from '../records/layout.js';
import { type FieldsOf, keyOption } from '../schema/options.js';

/** An account to write into a snapshot. The accounts that `accounts` yields can be passed as they are. */
export interface AccountInput {
  /** The account's address. */
  pubkey: Pubkey;
  /** The balance. It must be at least 1, because an account without lamports does not exist. */
  lamports: bigint;
  /** The program that owns the account. Default: the System Program. */
  owner?: Pubkey;
  /** Whether the account is a program. Default: false. */
  executable?: boolean;
  /** The epoch in which the account next owes rent. Default: 0. */
  rentEpoch?: bigint;
  /** At most 10 MiB. Default: no data. */
  data?: Uint8Array;
}

const u64 = z.bigint().min(0n).max(U64_MAX);

/** A key in an option, given as base58 or as bytes. Parsing yields the bytes. */
export const keyBytesOption = z
  .custom<Pubkey>(
    // Bytes are checked directly, because `keyOption` would convert each key of a long list to base58.
    (key) => (key instanceof Uint8Array ? key.length === KEY_SIZE : keyOption.safeParse(key).success),
    'expected 32 bytes in base58, or as a Uint8Array',
  )
  .transform((key): Uint8Array => (typeof key === 'string' ? address(key) : key));

/** Parsing yields an `Account`. Other fields, such as the `slot` that `accounts` adds, are ignored. */
export const accountOption = z.object({
  pubkey: keyBytesOption,
  lamports: u64.min(1n),
  owner: keyBytesOption.default(() => new Uint8Array(KEY_SIZE)),
  executable: z.boolean().default(false),
  rentEpoch: u64.default(0n),
  data: z
    .custom<Uint8Array>((data) => data instanceof Uint8Array, 'expected a Uint8Array')
    .refine((data) => data.length <= LARGEST_ACCOUNT, 'more than 10 MiB')
    .default(() => new Uint8Array(0)),
} satisfies FieldsOf<AccountInput>);

// Agave 4.4's `jsonParsed`: https://docs.rs/solana-account-decoder/4.4.0/src/solana_account_decoder/parse_account_data.rs.html
import {
  CONFIG_PROGRAM,
  LOOKUP_TABLE_PROGRAM,
  STAKE_PROGRAM,
  SYSTEM_PROGRAM,
  SYSVAR_OWNER,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
  UPGRADEABLE_LOADER,
  VOTE_PROGRAM,
} from '../bank/addresses.js';
import { viewOf } from '../binary/bytes.js';
import { KeyTable } from '../records/key-table.js';
import type { Account } from '../records/layout.js';
import { parseConfig } from './config.js';
import type { Parsed } from './fields.js';
import { parseLoader } from './loader.js';
import { parseLookupTable } from './lookup-table.js';
import { parseNonce } from './nonce.js';
import { parseToken, type ScaleOf } from './parse-token.js';
import { parseStake } from './stake.js';
import { parseSysvar } from './sysvar.js';
import { parseVote } from './vote.js';

export type { ScaleOf };

/** What Agave gives as an account's `data` under the encoding `jsonParsed`. */
export type ParsedAccount = { parsed: Parsed; program: string; space: number };

type Parser = (data: Uint8Array, pubkey: Uint8Array, scaleOf: ScaleOf) => Parsed | undefined;

const token: Parser = (data, _pubkey, scaleOf) => parseToken(data, scaleOf);

const PROGRAMS: [owner: Uint8Array, name: string, parse: Parser][] = [
  [LOOKUP_TABLE_PROGRAM, 'address-lookup-table', parseLookupTable],
  [UPGRADEABLE_LOADER, 'bpf-upgradeable-loader', parseLoader],
  [CONFIG_PROGRAM, 'config', parseConfig],
  [SYSTEM_PROGRAM, 'nonce', parseNonce],
  [TOKEN_PROGRAM, 'spl-token', token],
  [TOKEN_2022_PROGRAM, 'spl-token-2022', token],
  [STAKE_PROGRAM, 'stake', parseStake],
  [SYSVAR_OWNER, 'sysvar', parseSysvar],
  [VOTE_PROGRAM, 'vote', parseVote],
];

/** The owners whose accounts may parse. */
export const PARSED_OWNERS = KeyTable.of(PROGRAMS.map(([owner]) => owner));

/**
 * Decodes an account by its owner. The result is undefined where Agave falls back to base64; no bytes make it throw.
 * `scaleOf` is called only for a token account, which cannot be shown without its mint.
 */
export function parseAccount(
  { pubkey, owner, data }: Pick<Account, 'pubkey' | 'owner' | 'data'>,
  scaleOf: ScaleOf,
): ParsedAccount | undefined {
  const index = PARSED_OWNERS.find(viewOf(owner), 0);
  if (index < 0) return undefined;
  const [, program, parse] = PROGRAMS[index];
  const parsed = parse(data, pubkey, scaleOf);
  return parsed && { parsed, program, space: data.length };
}

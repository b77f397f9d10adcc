import { z } from 'zod';
import { toBase58 } from '../binary/base58.js';
import { bufferOf } from '../binary/bytes.js';
import { parseAccount } from '../decoders/parse-account.js';
import { isTokenProgram } from '../decoders/token.js';
import type { Account } from '../records/layout.js';
import { toJson } from '../text/json.js';
import { keyText } from '../text/key-digits.js';
import { RpcError } from './errors.js';
import { scaleOfMint } from './mints.js';
import { config, size, u64 } from './params.js';
import type { ServedState } from './state.js';

const MOST_BASE58_BYTES = 128;

/** Every method that returns accounts has these members in its config. */
export const accountMembers = {
  encoding: z.enum(['binary', 'base58', 'base64', 'base64+zstd', 'jsonParsed']),
  dataSlice: z.object({ offset: size, length: size }),
  minContextSlot: u64,
};

export const accountConfig = config(accountMembers);
export type AccountConfig = z.output<typeof accountConfig>;

/** Tells whether an account can be too long for the encoding. `binary` is the default, and is bare base58. */
export function isBase58({ encoding }: AccountConfig): boolean {
  return !encoding || encoding === 'binary' || encoding === 'base58';
}

function base64Text(bytes: Uint8Array, encoding = 'base64'): string {
  return `["${bufferOf(bytes).toString('base64')}","${encoding}"]`;
}

function dataText(state: ServedState, account: Account, options: AccountConfig): string {
  const { encoding, dataSlice } = options;
  const data = dataSlice ? account.data.subarray(dataSlice.offset, dataSlice.offset + dataSlice.length) : account.data;
  if (isBase58(options)) {
    if (data.length <= MOST_BASE58_BYTES)
      return toJson(encoding === 'base58' ? [toBase58(data), encoding] : toBase58(data));
    const message = `Encoded binary (base 58) data should be less than ${MOST_BASE58_BYTES} bytes, please use Base64 encoding.`;
    throw new RpcError('invalidRequest', message);
  }
  if (encoding === 'base64') return base64Text(data);
  if (encoding === 'base64+zstd') return base64Text(state.compress(data), encoding);
  const parsed = parseAccount(account, (mint) => scaleOfMint(state, state.account(mint)));
  // Agave slices an account that does not parse, unless it belongs to a token program.
  return parsed ? toJson(parsed) : base64Text(isTokenProgram(account.owner) ? account.data : data);
}

/** Returns the JSON text of an account, given that of its data. */
export function accountText({ data, executable, lamports, owner, rentEpoch }: Account, dataJson: string): string {
  const balance = `"executable":${executable},"lamports":${lamports}`;
  return `{"data":${dataJson},${balance},"owner":"${keyText(owner)}","rentEpoch":${rentEpoch},"space":${data.length}}`;
}

/** Returns the JSON text of an account in the encoding that a request asks for. */
export function encodeAccount(state: ServedState, account: Account | undefined, options: AccountConfig): string {
  return account ? accountText(account, dataText(state, account, options)) : 'null';
}

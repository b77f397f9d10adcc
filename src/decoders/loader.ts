// https://docs.rs/solana-loader-v3-interface/9.0.0/solana_loader_v3_interface/state/enum.UpgradeableLoaderState.html
import { option, struct, variants } from '../binary/combinators.js';
import { u64, unit } from '../binary/scalars.js';
import { pubkey } from '../codecs/wire/common.js';
import { KEY_SIZE } from '../records/layout.js';
import { keyText } from '../text/key-digits.js';
import { type Parsed, toBase64, tryRead } from './fields.js';

export const loaderState = variants({
  uninitialized: unit,
  buffer: struct({ authority: option(pubkey) }),
  program: struct({ programData: pubkey }),
  programData: struct({ slot: u64, authority: option(pubkey) }),
});

/** A program's code starts at these offsets, whether or not there is an authority. */
export const PROGRAM_DATA_HEADER = 45;
const BUFFER_HEADER = 37;

/** Without an authority, Agave shows the unused room for its key as part of the code. */
function showCode(data: Uint8Array, header: number, authority: Uint8Array | null) {
  const code = data.subarray(authority ? header : header - KEY_SIZE);
  return { authority: authority && keyText(authority), data: [toBase64(code), 'base64'] };
}

export function parseLoader(data: Uint8Array): Parsed | undefined {
  const state = tryRead(loaderState, data);
  if (!state) return undefined;
  const { type, value } = state;
  if (type === 'uninitialized') return { type };
  if (type === 'program') return { info: { programData: keyText(value.programData) }, type };
  if (type === 'buffer') return { info: showCode(data, BUFFER_HEADER, value.authority), type };
  return { info: { ...showCode(data, PROGRAM_DATA_HEADER, value.authority), slot: value.slot }, type };
}

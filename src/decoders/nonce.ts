// https://docs.rs/solana-nonce/3.0.0/solana_nonce/versions/enum.Versions.html
import { variants } from '../binary/combinators.js';
import { unit } from '../binary/scalars.js';
import { feeCalculator, key, type Parsed, shown, tryRead } from './fields.js';

const state = variants({ uninitialized: unit, initialized: shown({ authority: key, blockhash: key, feeCalculator }) });
const versions = variants({ legacy: state, current: state });

/** An unused nonce looks like any system account that is full of zeros, so Agave does not parse it. */
export function parseNonce(data: Uint8Array): Parsed | undefined {
  const nonce = tryRead(versions, data)?.value;
  return nonce?.type === 'initialized' ? { info: nonce.value, type: nonce.type } : undefined;
}

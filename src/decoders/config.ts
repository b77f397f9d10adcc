// https://docs.rs/solana-config-interface/2.0.1/solana_config_interface/state/struct.ConfigKeys.html
import { string, struct, vec } from '../binary/combinators.js';
import { bool, u8 } from '../binary/scalars.js';
import type { Wire } from '../binary/wire.js';
import { RawJson, toSortedJson } from '../text/json.js';
import { parseJson } from '../text/parse-json.js';
import { key, type Parsed, shown, tryRead } from './fields.js';

const VALIDATOR_INFO = 'Va1idator1nfo111111111111111111111111111111';

/** Solana's compact u16 has seven bits in each byte, and must be as short as it can be. */
const shortCount: Wire<number> = {
  minSize: 1,
  read(cursor) {
    for (let shift = 0, value = 0; shift <= 14; shift += 7) {
      const byte = u8.read(cursor);
      value |= (byte & 0x7f) << shift;
      if ((byte === 0 && shift > 0) || value > 0xffff) break;
      if (byte < 0x80) return value;
    }
    throw cursor.error('invalid compact u16');
  },
  write(writer, value) {
    let rest = value;
    for (; rest >= 0x80; rest >>= 7) u8.write(writer, (rest & 0x7f) | 0x80);
    u8.write(writer, rest);
  },
};

const validatorInfo = struct({ keys: vec(shown({ pubkey: key, signer: bool }), shortCount), json: string() });

/** Validator info is the only config account that Agave 4.4 parses. */
export function parseConfig(data: Uint8Array): Parsed | undefined {
  const config = tryRead(validatorInfo, data);
  if (config?.keys[0]?.pubkey !== VALIDATOR_INFO) return undefined;
  const value = parseJson(config.json);
  if (value === undefined) return undefined;
  // An object would put keys that look like numbers first, so the sorted text is kept.
  return { info: { configData: new RawJson(toSortedJson(value)), keys: config.keys }, type: 'validatorInfo' };
}

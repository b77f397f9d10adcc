// `surfpool start --snapshot` loads one JSON object that maps each address to its account.
import { toBase64 } from '../../decoders/fields.js';
import { toJson } from '../../text/json.js';
import { keyText } from '../../text/key-digits.js';
import type { StateWriter } from '../format.js';

export const surfpool: StateWriter = {
  encodeAccount({ pubkey, lamports, owner, executable, rentEpoch, data }, out) {
    const account = { lamports, owner: keyText(owner), executable, rentEpoch, data: toBase64(data), parsedData: null };
    const text = `,\n"${keyText(pubkey)}":${toJson(account)}`;
    out.reserve(text.length);
    out.ascii(text);
  },

  // A worker cannot know which account comes first, so each starts with a comma. The opening brace replaces the first.
  async *file(batches) {
    let isEmpty = true;
    for await (const { bytes } of batches) {
      yield* isEmpty ? [Buffer.from('{'), bytes.subarray(1)] : [bytes];
      isEmpty = false;
    }
    yield Buffer.from(isEmpty ? '{}\n' : '\n}\n');
  },
};

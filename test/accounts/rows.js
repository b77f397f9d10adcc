import { createHash } from 'node:crypto';
import { base58 } from '@scure/base';
import { exportAccounts } from '../../dist/index.js';

/** What `exportAccounts` writes, and its report. */
export async function exported(input, options = {}) {
  const chunks = [];
  const report = await exportAccounts(input, { ...options, out: (bytes) => chunks.push(Buffer.from(bytes)) });
  return { bytes: Buffer.concat(chunks), report };
}

export function parseLines(text) {
  return `${text}`.split('\n').slice(0, -1).map(JSON.parse);
}

export async function rowsOf(input, options) {
  return parseLines((await exported(input, options)).bytes);
}

/** The `stateDigest` of an `expected.json`, from NDJSON rows. */
export function stateDigest(rows) {
  const u64 = (value) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer);
  const encoded = rows.map(({ pubkey, lamports, owner, executable, rentEpoch, dataLength, data }) =>
    Buffer.concat([
      base58.decode(pubkey),
      u64(lamports),
      base58.decode(owner),
      Uint8Array.of(+executable),
      u64(rentEpoch),
      u64(dataLength),
      Buffer.from(data, 'base64'),
    ]),
  );
  return createHash('sha256')
    .update(Buffer.concat(encoded.sort(Buffer.compare)))
    .digest('hex');
}

import { struct } from '../../binary/combinators.js';
import { decode, encodeInChunks } from '../../binary/wire.js';
import { checkObject, unwritable } from '../../binary/writable.js';
import type { SnapshotCodec } from '../codec.js';
import type { Manifest } from '../manifest.js';
import { v1_2_0 } from '../v1_2_0/index.js';
import { bank } from '../wire/bank.js';
import { accountsDb } from './accounts-db.js';

const manifest = struct({ bank, accountsDb });

export function tailPathsOf(value: Manifest): string[] {
  checkObject(value);
  return Object.entries(value.tail ?? {}).flatMap(([field, held]) => (held === undefined ? [] : [`tail.${field}`]));
}

/** Solana 1.0.11 to 1.2 write this version. It has the bank of 1.2.0, longer accounts-db fields, and no tail. */
export const v1_1_0: SnapshotCodec = {
  ...v1_2_0,
  version: '1.1.0',
  // Solana 1.1 can unpack nothing else.
  compression: 'bzip2',
  decodeManifest: (bytes) => ({ ...decode(manifest, bytes), tail: {} }),
  encodeManifest(value) {
    const [path] = tailPathsOf(value);
    if (path) throw unwritable('version 1.1.0 has no tail', { path });
    return encodeInChunks(manifest, value);
  },
  cannotHold: tailPathsOf,
  ownFields: [
    {
      path: 'accountsDb.lengths',
      description: 'the two lengths in front of the accounts-db fields, which no loader needs',
    },
    { path: 'accountsDb.storages', description: "each storage's count and status, which no loader uses" },
  ],
};

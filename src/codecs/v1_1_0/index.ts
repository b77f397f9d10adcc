import { struct } from '../../binary/combinators.js';
import { decode, encodeInChunks, unwritable } from '../../binary/wire.js';
import type { SnapshotCodec } from '../codec.js';
import type { Manifest } from '../manifest.js';
import { v1_2_0 } from '../v1_2_0/index.js';
import { bank } from '../wire/bank.js';
import { accountsDb } from './accounts-db.js';

const manifest = struct({ bank, accountsDb });

function cannotHold({ tail }: Manifest): string[] {
  return Object.entries(tail).flatMap(([field, value]) => (value === undefined ? [] : [`tail.${field}`]));
}

/** Solana 1.0 to 1.2: the same bank, a longer form of the accounts-db fields, and no tail. */
export const v1_1_0: SnapshotCodec = {
  ...v1_2_0,
  version: '1.1.0',
  // All that Solana 1.1 can unpack.
  compression: 'bzip2',
  decodeManifest: (bytes) => ({ ...decode(manifest, bytes), tail: {} }),
  encodeManifest(value) {
    const [path] = cannotHold(value);
    if (path) throw unwritable('version 1.1.0 has no tail', { path });
    return encodeInChunks(manifest, value);
  },
  cannotHold,
  ownFields: [
    {
      path: 'accountsDb.lengths',
      description: 'the two lengths in front of the accounts-db fields, which no loader needs',
    },
    { path: 'accountsDb.storages', description: "each storage's count and status, which no loader uses" },
  ],
};

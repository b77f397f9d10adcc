// Protocol 0.10 (miden-objects 0.10, VM 0.15, miden-crypto 0.14) is given in full. Later folders hold only differences.
// https://docs.rs/crate/miden-objects/0.10.0/source/src/
import { option, struct, u64Count, vec } from '../../../binary/combinators.js';
import { u8, u32 } from '../../../binary/scalars.js';
import type { Wire } from '../../../binary/wire.js';
import { MODULUS, type Word } from '../../field.js';
import { rpo256 } from '../../hash/hasher.js';
import type { SlotKey } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { plainPath } from '../../wire/paths.js';
import { absent, atMost, felt } from '../../wire/primitives.js';
import { secretKey } from '../../wire/secret-key.js';
import { assets } from './assets.js';
import { code } from './code.js';
import { delta } from './delta.js';
import { files } from './files.js';
import { metadata, metadataWord } from './metadata.js';
import { standards } from './standards.js';

/** Upstream compares words from their first felt, and in the Montgomery form in which it keeps felts in memory. */
function montgomeryRank(key: Word): Word {
  const [a, b, c, d] = key.map((value) => (value << 64n) % MODULUS);
  return [d, c, b, a];
}

export const v0_10: Protocol = {
  version: '0.10',
  hasher: rpo256,
  assets,
  code,
  storage: {
    name: absent<string | null>(null),
    key: u8 as Wire<SlotKey>,
    rank: (slot) => [0n, 0n, 0n, BigInt(slot)],
    keyRank: montgomeryRank,
    elements: (_slot, type, value) => [...value, type, 0n, 0n, 0n],
    deltaTag: (slot, count) => [BigInt(slot), count, 0n],
    commitsToUnchangedMaps: false,
    scalarPosition: 3,
  },
  account: {
    idVersion: 0,
    holdsSeed: false,
    walletRouting: [0, 0xf8, 0],
    secretKey: secretKey({ 'falcon-512': 0 }),
    firstWord: ({ prefix, suffix }, nonce) => [suffix, prefix, 0n, nonce],
    idOfDigest: ([prefix, suffix]) => ({ prefix, suffix }),
  },
  note: {
    wire: (details) => struct({ metadata, details }),
    inputs: vec(felt, atMost(u8, 128, 'a note has too many inputs')),
    padsInputs: true,
    metadataElements: (_hasher, metadata) => [...metadataWord(metadata)],
    idCoversMetadata: false,
    path: plainPath,
    fileTag: option(u32),
  },
  delta,
  files,
  standards,
  smtProof: { path: plainPath, entryCount: u64Count },
  // The last felt of the list ends up on top.
  operandStack: (key, root) => [...root, ...key],
};

// Protocol 0.14 (miden-protocol 0.14, VM 0.22, miden-crypto 0.23).
import { NOTE_TYPES } from '../../commitments/metadata.js';
import { poseidon2 } from '../../hash/hasher.js';
import type { Protocol } from '../../protocol.js';
import { secretKey } from '../../wire/secret-key.js';
import { v0_13 } from '../v0_13/index.js';
import { attachedMetadata } from '../v0_13/metadata.js';
import { keyedAssets } from './assets.js';
import { batchedCode } from './code.js';

export const v0_14: Protocol = {
  ...v0_13,
  version: '0.14',
  hasher: poseidon2,
  assets: { ...v0_13.assets, ...keyedAssets },
  code: { ...v0_13.code, ...batchedCode },
  storage: { ...v0_13.storage, keyRank: (key) => key, scalarPosition: 0 },
  account: {
    ...v0_13.account,
    secretKey: secretKey({ secp256k1: 1, 'falcon-512': 2 }),
    firstWord: ({ prefix, suffix }, nonce) => [nonce, 0n, suffix, prefix],
    idOfDigest: ([suffix, prefix]) => ({ prefix, suffix }),
  },
  note: { ...v0_13.note, metadata: attachedMetadata({ Public: NOTE_TYPES.Public, Private: NOTE_TYPES.Private }) },
  // The first felt of the list is now the one on top.
  operandStack: (key, root) => [...key, ...root],
};

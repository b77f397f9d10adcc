// Protocol 0.14 (miden-protocol 0.14, VM 0.22, miden-crypto 0.23).
// https://docs.rs/crate/miden-protocol/0.14.5/source/src/
import { bool } from '../../../binary/scalars.js';
import { poseidon2 } from '../../hash/hasher.js';
import type { Protocol } from '../../protocol.js';
import { issuedBy } from '../../wire/account-id.js';
import { secretKey } from '../../wire/secret-key.js';
import { assetByFaucetType } from '../v0_10/assets.js';
import { deltaWire } from '../v0_10/delta.js';
import { NOTE_TYPES } from '../v0_10/metadata.js';
import { v0_13 } from '../v0_13/index.js';
import { attachedNote } from '../v0_13/metadata.js';
import { fungibleChange, key, keyedAssets, nonFungible } from './assets.js';
import { batchedCode } from './code.js';
import { standards } from './standards.js';

const change = issuedBy('fungible-faucet', fungibleChange(0, key), ({ faucet }) => faucet.prefix);

export const v0_14: Protocol = {
  ...v0_13,
  version: '0.14',
  hasher: poseidon2,
  assets: {
    ...v0_13.assets,
    ...keyedAssets(key),
    wire: ({ assets }) => assetByFaucetType(assets.maxAmount, bool, nonFungible),
    // With the standard library, miden-crypto 0.23 keeps a tree's leaves in a HashMap and writes them in its order.
    sorted: false,
  },
  code: { ...v0_13.code, ...batchedCode },
  storage: { ...v0_13.storage, keyRank: (key) => key, scalarPosition: 0 },
  account: {
    ...v0_13.account,
    // The tag length now takes six bits, which are all set when it is absent.
    walletRouting: [0, 0xfc, 0],
    secretKey: secretKey({ secp256k1: 1, 'falcon-512': 2 }),
    firstWord: ({ prefix, suffix }, nonce) => [nonce, 0n, suffix, prefix],
    idOfDigest: ([suffix, prefix]) => ({ prefix, suffix }),
  },
  note: { ...v0_13.note, wire: attachedNote({ Public: NOTE_TYPES.Public, Private: NOTE_TYPES.Private }) },
  delta: { ...v0_13.delta, wire: deltaWire(change, nonFungible) },
  standards,
  // The first felt of the list is now the one on top.
  operandStack: (key, root) => [...key, ...root],
};

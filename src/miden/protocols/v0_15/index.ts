// Protocol 0.15 (miden-protocol 0.15, VM 0.23, miden-crypto 0.25).
// https://docs.rs/crate/miden-protocol/0.15.3/source/src/
import { poseidon2Plonky3 } from '../../hash/hasher.js';
import type { Protocol } from '../../protocol.js';
import { deltaWire } from '../v0_10/delta.js';
import { fungibleChange } from '../v0_14/assets.js';
import { v0_14 } from '../v0_14/index.js';
import { arm64BlockDigest } from './arm64-hash.js';
import { composedAssets, key, nonFungible } from './assets.js';
import { readForest } from './code.js';
import { metadataElements, noteWire } from './note.js';
import { standards } from './standards.js';

export const v0_15: Protocol = {
  ...v0_14,
  version: '0.15',
  hasher: poseidon2Plonky3,
  assets: { ...v0_14.assets, ...composedAssets },
  code: { ...v0_14.code, readForest, arm64BlockDigest },
  account: { ...v0_14.account, idVersion: 1 },
  note: { ...v0_14.note, wire: noteWire, metadataElements: metadataElements(1n << 4n), idCoversMetadata: true },
  delta: { ...v0_14.delta, wire: deltaWire(fungibleChange(1, key), nonFungible) },
  standards,
};

// Protocol 0.12 (miden-objects 0.12, VM 0.19, miden-crypto 0.18).
// https://docs.rs/crate/miden-objects/0.12.4/source/src/
import type { Protocol } from '../../protocol.js';
import { PUSH } from '../../wire/operations.js';
import { sparsePath } from '../../wire/paths.js';
import { felt, vint } from '../../wire/primitives.js';
import { secretKey } from '../../wire/secret-key.js';
import { v0_11 } from '../v0_11/index.js';
import { standards } from './standards.js';

export const v0_12: Protocol = {
  ...v0_11,
  version: '0.12',
  // emit now takes its event from the stack, and its opcode has gone to another operation.
  code: { ...v0_11.code, immediates: new Map([[PUSH, felt]]) },
  storage: { ...v0_11.storage, commitsToUnchangedMaps: true },
  account: {
    ...v0_11.account,
    holdsSeed: true,
    secretKey: secretKey({ 'falcon-512': 0, secp256k1: 1 }),
  },
  delta: { ...v0_11.delta, code: 'new-account' },
  standards,
  smtProof: { path: sparsePath, entryCount: vint },
};

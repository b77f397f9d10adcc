// Protocol 0.11 (miden-objects 0.11, VM 0.17, miden-crypto 0.15).
// https://docs.rs/crate/miden-objects/0.11.5/source/src/
import type { Protocol } from '../../protocol.js';
import { sparsePath } from '../../wire/paths.js';
import { v0_10 } from '../v0_10/index.js';
import { standards } from './standards.js';

export const v0_11: Protocol = {
  ...v0_10,
  version: '0.11',
  assets: { ...v0_10.assets, maxAmount: 2n ** 63n - 2n ** 31n },
  note: { ...v0_10.note, path: sparsePath },
  standards,
};

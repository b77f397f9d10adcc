// Protocol 0.18 (miden-protocol 0.18, VM 0.36) changes no layout and no commitment, so every such file also fits 0.17.
// https://docs.rs/crate/miden-protocol/0.18.0/source/src/
import type { Protocol } from '../../protocol.js';
import { v0_17 } from '../v0_17/index.js';

export const v0_18: Protocol = { ...v0_17, version: '0.18' };

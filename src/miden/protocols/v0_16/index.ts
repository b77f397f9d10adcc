// Protocol 0.16 (miden-protocol 0.16, VM 0.29, miden-crypto 0.29).
// https://docs.rs/crate/miden-protocol/0.16.1/source/src/
import { u32 } from '../../../binary/scalars.js';
import type { Protocol } from '../../protocol.js';
import { present } from '../../wire/primitives.js';
import { v0_15 } from '../v0_15/index.js';
import { hashedAssets } from './assets.js';
import { delta, patch } from './changes.js';
import { orderedCode } from './code.js';
import { standards } from './standards.js';

export const v0_16: Protocol = {
  ...v0_15,
  version: '0.16',
  assets: { ...v0_15.assets, ...hashedAssets },
  code: { ...v0_15.code, ...orderedCode, arm64BlockDigest: undefined },
  note: { ...v0_15.note, fileTag: present(u32) },
  delta,
  patch,
  standards,
};

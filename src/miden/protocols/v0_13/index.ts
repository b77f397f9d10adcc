// Protocol 0.13 (miden-protocol 0.13, VM 0.20, miden-crypto 0.19).
// https://docs.rs/crate/miden-protocol/0.13.3/source/src/
import { vec } from '../../../binary/combinators.js';
import { u16 } from '../../../binary/scalars.js';
import type { Procedure } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { absent, atMost, felt } from '../../wire/primitives.js';
import { NOTE_TYPES } from '../v0_10/metadata.js';
import { v0_12 } from '../v0_12/index.js';
import { attachedNote, MOST_INPUTS, metadataElements } from './metadata.js';
import { standards } from './standards.js';
import { namedStorage } from './storage.js';

export const v0_13: Protocol = {
  ...v0_12,
  version: '0.13',
  code: { ...v0_12.code, procedureStorage: absent<Procedure['storage']>(null), leastProcedures: 2 },
  storage: { ...v0_12.storage, ...namedStorage },
  note: {
    ...v0_12.note,
    wire: attachedNote(NOTE_TYPES),
    metadataElements,
    inputs: vec(felt, atMost(u16, MOST_INPUTS, 'a note has too many inputs')),
    padsInputs: false,
  },
  standards,
};

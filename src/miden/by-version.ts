// The public forms of the functions that depend on a protocol. They take its version, so that `Protocol` stays ours.
import { struct } from '../binary/combinators.js';
import { decode, encode } from '../binary/wire.js';
import * as account from './commitments/account.js';
import * as delta from './commitments/delta.js';
import * as mast from './commitments/mast.js';
import * as note from './commitments/note.js';
import type { Word } from './field.js';
import type { Protocol } from './protocol.js';
import { protocolOf } from './protocols/index.js';
import { leafWire, SMT_DEPTH } from './trees/leaf.js';
import type { SmtProof } from './trees/witness.js';
import { filledPath } from './wire/paths.js';
import { checked } from './wire/primitives.js';

function byVersion<Arguments extends unknown[], Result>(call: (protocol: Protocol, ...rest: Arguments) => Result) {
  return (protocol: string, ...rest: Arguments): Result => call(protocolOf(protocol), ...rest);
}

function smtProof({ hasher, smtProof: parts }: Protocol) {
  const path = checked<Word[]>(filledPath(hasher, parts.path), ({ length }) =>
    length === SMT_DEPTH
      ? undefined
      : { reason: 'a path has the wrong length', expected: `${SMT_DEPTH}`, found: `${length}` },
  );
  return struct({ path, leaf: leafWire(parts.entryCount) });
}

export const hasherOf = byVersion(({ hasher }) => hasher);
export const accountCommitments = byVersion(account.accountCommitments);
export const idFromSeed = byVersion(account.idFromSeed);
export const mastDigests = byVersion(mast.mastDigests);
export const detailsCommitments = byVersion(note.detailsCommitments);
export const noteCommitments = byVersion(note.noteCommitments);
export const blockNoteRoot = byVersion(note.blockNoteRoot);
export const noteRootFromProof = byVersion(note.noteRootFromProof);
export const deltaCommitment = byVersion(delta.deltaCommitment);
export const encodeSmtProof = byVersion((protocol, proof: SmtProof) => encode(smtProof(protocol), proof));
export const decodeSmtProof = byVersion((protocol, bytes: Uint8Array): SmtProof => decode(smtProof(protocol), bytes));

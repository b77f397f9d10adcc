// These are the public forms of the functions that depend on a protocol. They take its version, so `Protocol` stays ours.
import { struct } from '../binary/combinators.js';
import { decode, encode } from '../binary/wire.js';
import * as account from './commitments/account.js';
import { changeCommitment } from './commitments/delta.js';
import * as mast from './commitments/mast.js';
import * as note from './commitments/note.js';
import type { Word } from './field.js';
import type { Hasher } from './hash/hasher.js';
import type {
  Account,
  AccountDelta,
  AccountId,
  AccountPatch,
  MastForest,
  Note,
  NoteDetails,
  NoteProof,
} from './model.js';
import { protocolOf } from './protocols/index.js';
import { leafWire, SMT_DEPTH } from './trees/leaf.js';
import type { SmtProof } from './trees/witness.js';
import { filledPath } from './wire/paths.js';
import { checked } from './wire/primitives.js';

function smtProof(protocol: string) {
  const { hasher, smtProof: parts } = protocolOf(protocol);
  const path = checked<Word[]>(filledPath(hasher, parts.path), ({ length }) =>
    length === SMT_DEPTH
      ? undefined
      : { reason: 'a path has the wrong length', expected: `${SMT_DEPTH}`, found: `${length}` },
  );
  return struct({ path, leaf: leafWire(parts.entryCount) });
}

/** Returns the hash function of a protocol, such as `0.18`. */
export function hasherOf(protocol: string): Hasher {
  return protocolOf(protocol).hasher;
}

/** Computes an account's commitment, and the hashes that it is made of. */
export function accountCommitments(protocol: string, value: Account): account.AccountCommitments {
  return account.accountCommitments(protocolOf(protocol), value);
}

/** Derives the id of a new account from its seed and from the commitments to its code and its storage. */
export function idFromSeed(protocol: string, seed: Word, codeCommitment: Word, storageCommitment: Word): AccountId {
  return account.idFromSeed(protocolOf(protocol), seed, codeCommitment, storageCommitment);
}

/**
 * Computes the digest of each node from its operations, or from the digests that the file gives its children.
 * The digest is undefined for a malformed block, and for an external node, whose code is elsewhere.
 */
export function mastDigests(protocol: string, forest: MastForest): (Word | undefined)[] {
  return mast.mastDigests(protocolOf(protocol), forest);
}

/** Computes the hashes that follow from a note's details, without its metadata. */
export function detailsCommitments(protocol: string, details: NoteDetails): note.DetailsCommitments {
  return note.detailsCommitments(protocolOf(protocol), details);
}

/** Computes a note's id, its nullifier and its other hashes. */
export function noteCommitments(protocol: string, value: Note): note.NoteCommitments {
  return note.noteCommitments(protocolOf(protocol), value);
}

/** Computes the note root of a block that holds these notes and no others. */
export function blockNoteRoot(protocol: string, notes: Iterable<{ index: number; note: Note }>): Word {
  return note.blockNoteRoot(protocolOf(protocol), notes);
}

/** Computes the note root that a block must have if the proof is true. */
export function noteRootFromProof(protocol: string, value: Note, proof: NoteProof): Word {
  return note.noteRootFromProof(protocolOf(protocol), value, proof);
}

/** Computes the commitment of a delta, which is what a transaction signs for its account, or that of a patch. */
export function deltaCommitment(protocol: string, delta: AccountDelta | AccountPatch): Word {
  return changeCommitment(protocolOf(protocol), delta);
}

/** Serializes a proof as Miden's `SmtProof`, whose layout changed in 0.12. */
export function encodeSmtProof(protocol: string, proof: SmtProof): Uint8Array {
  return encode(smtProof(protocol), proof);
}

/** Reads a serialized `SmtProof`. `verifySmtProof` then checks it. */
export function decodeSmtProof(protocol: string, bytes: Uint8Array): SmtProof {
  return decode(smtProof(protocol), bytes);
}

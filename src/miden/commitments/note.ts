import { type Word, ZERO_WORD } from '../field.js';
import type { Note, NoteDetails, NoteProof } from '../model.js';
import type { Protocol } from '../protocol.js';
import { rootFromPath } from '../trees/climb.js';
import { SimpleSmt } from '../trees/simple-smt.js';
import { padToBatches } from '../wire/operations.js';
import { fillPath } from '../wire/paths.js';
import { metadataWord } from './metadata.js';

export const NOTE_TREE_DEPTH = 16;

export interface DetailsCommitments {
  scriptRoot: Word;
  inputsCommitment: Word;
  assetsCommitment: Word;
  recipient: Word;
  id: Word;
  nullifier: Word;
}

export interface NoteCommitments extends DetailsCommitments {
  /** Covers the metadata, which the id does not. It is the note's leaf in its block. */
  commitment: Word;
}

export function detailsCommitments(
  protocol: Protocol,
  { assets, script, inputs, serial }: NoteDetails,
): DetailsCommitments {
  const { hashElements, merge } = protocol.hasher;
  const scriptRoot = script.forest.nodes[script.entry].digest;
  const inputsCommitment = hashElements(protocol.note.padsInputs ? padToBatches(inputs) : inputs);
  const assetsCommitment = hashElements(protocol.assets.noteElements(assets));
  const recipient = merge(merge(merge(serial, ZERO_WORD), scriptRoot), inputsCommitment);
  const nullifier = hashElements([...serial, ...scriptRoot, ...inputsCommitment, ...assetsCommitment]);
  return {
    scriptRoot,
    inputsCommitment,
    assetsCommitment,
    recipient,
    id: merge(recipient, assetsCommitment),
    nullifier,
  };
}

export function noteCommitments(protocol: Protocol, { metadata, details }: Note): NoteCommitments {
  const commitments = detailsCommitments(protocol, details);
  return { ...commitments, commitment: protocol.hasher.merge(commitments.id, metadataWord(protocol.hasher, metadata)) };
}

/** The note root of a block that holds these notes and no others. */
export function blockNoteRoot(protocol: Protocol, notes: Iterable<{ index: number; note: Note }>): Word {
  const leaves = Array.from(
    notes,
    ({ index, note }) => [BigInt(index), noteCommitments(protocol, note).commitment] as const,
  );
  return new SimpleSmt(protocol.hasher, NOTE_TREE_DEPTH, leaves).root;
}

/** The note root that a block must have if the proof is true. */
export function noteRootFromProof(protocol: Protocol, note: Note, { index, path }: NoteProof): Word {
  const { hasher } = protocol;
  return rootFromPath(hasher, noteCommitments(protocol, note).commitment, BigInt(index), fillPath(hasher, path));
}

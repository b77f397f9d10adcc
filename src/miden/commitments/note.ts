import { type Word, ZERO_WORD } from '../field.js';
import type { Note, NoteDetails, NoteProof } from '../model.js';
import type { Protocol } from '../protocol.js';
import { rootFromPath } from '../trees/climb.js';
import { SimpleSmt } from '../trees/simple-smt.js';
import { padToBatches } from '../wire/operations.js';
import { fillPath } from '../wire/paths.js';

export const NOTE_TREE_DEPTH = 16;

/** The hashes that follow from a note's details. */
export interface DetailsCommitments {
  /** The digest of the script. */
  scriptRoot: Word;
  /** The hash of the script's inputs. */
  inputsCommitment: Word;
  /** The hash of the assets. */
  assetsCommitment: Word;
  /** The hash of the serial number, the script and the inputs. */
  recipient: Word;
  /** Since 0.15, the hash of the recipient and the assets. Earlier protocols use that hash as the id. */
  detailsCommitment?: Word;
  /** The note's id. Since 0.15 it depends on the metadata, so details alone have none. */
  id?: Word;
  /** The hash that marks the note as spent. Since 0.15 details alone have none. */
  nullifier?: Word;
}

/** The hashes of a whole note. */
export interface NoteCommitments extends DetailsCommitments {
  /** The note's id. */
  id: Word;
  /** The hash that marks the note as spent. */
  nullifier: Word;
  /** The note's leaf in its block, which covers the metadata. Since 0.15 it equals the id. */
  commitment: Word;
}

function hashDetails({ hasher, note, assets }: Protocol, details: NoteDetails) {
  const { hashElements, merge } = hasher;
  const scriptRoot = details.script.forest.nodes[details.script.entry].digest;
  const inputsCommitment = hashElements(note.padsInputs ? padToBatches(details.inputs) : details.inputs);
  const assetsCommitment = hashElements(assets.noteElements(details.assets));
  const recipient = merge(merge(merge(details.serial, ZERO_WORD), scriptRoot), inputsCommitment);
  return {
    parts: { scriptRoot, inputsCommitment, assetsCommitment, recipient },
    whole: merge(recipient, assetsCommitment),
    nullifierElements: [...details.serial, ...scriptRoot, ...inputsCommitment, ...assetsCommitment],
  };
}

export function detailsCommitments(protocol: Protocol, details: NoteDetails): DetailsCommitments {
  const { parts, whole, nullifierElements } = hashDetails(protocol, details);
  if (protocol.note.idCoversMetadata) return { ...parts, detailsCommitment: whole };
  return { ...parts, id: whole, nullifier: protocol.hasher.hashElements(nullifierElements) };
}

export function noteCommitments(protocol: Protocol, { metadata, details }: Note): NoteCommitments {
  const { hasher, note } = protocol;
  const { parts, whole, nullifierElements } = hashDetails(protocol, details);
  const elements = note.metadataElements(hasher, metadata);
  if (!note.idCoversMetadata) {
    const commitment = hasher.hashElements([...whole, ...elements]);
    return { ...parts, id: whole, nullifier: hasher.hashElements(nullifierElements), commitment };
  }
  const id = hasher.merge(whole, hasher.hashElements(elements));
  const nullifier = hasher.hashElements([...nullifierElements, ...elements]);
  return { ...parts, detailsCommitment: whole, id, nullifier, commitment: id };
}

export function blockNoteRoot(protocol: Protocol, notes: Iterable<{ index: number; note: Note }>): Word {
  const leaves = Array.from(
    notes,
    ({ index, note }) => [BigInt(index), noteCommitments(protocol, note).commitment] as const,
  );
  return new SimpleSmt(protocol.hasher, NOTE_TREE_DEPTH, leaves).root;
}

export function noteRootFromProof(protocol: Protocol, note: Note, { index, path }: NoteProof): Word {
  const { hasher } = protocol;
  return rootFromPath(hasher, noteCommitments(protocol, note).commitment, BigInt(index), fillPath(hasher, path));
}

// https://docs.rs/crate/miden-objects/0.18.0/source/proto/note_file.proto
import { unwritable, type Wire } from '../../../binary/wire.js';
import type { CommonMetadata, MerklePath, Note, NoteDetails, NoteFile, NoteProof, NoteType } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { scriptObjection } from '../../wire/objects.js';
import { maskOf, pathFromMask } from '../../wire/paths.js';
import {
  converted,
  fixed32,
  fixed64,
  message,
  omissible,
  oneof,
  protobufFile,
  repeated,
  required,
  restricted,
  type Type,
  uint32,
  wrapped,
} from '../../wire/protobuf.js';
import { MOST_INPUTS } from '../v0_13/metadata.js';
import { attachmentsObjection, joinNote, splitNote } from '../v0_15/note.js';
import { accountId, asset, atMostItems, felt, forest, version, word } from './messages.js';

const noteId = wrapped('id', required(1, word));
const blockNumber = wrapped('number', omissible(1, fixed32, 0));

function details(protocol: Protocol): Type<NoteDetails> {
  const script = message({ entry: omissible(1, uint32, 0), forest: required(2, forest(protocol)) });
  const recipient = message({
    serial: required(1, word),
    script: required(2, restricted(script, scriptObjection)),
    inputs: required(3, atMostItems(wrapped('items', repeated(1, felt)), MOST_INPUTS, 'a note has too many inputs')),
  });
  const fields = restricted(
    message({ assets: repeated(1, asset(protocol)), recipient: required(2, recipient) }),
    ({ assets }) => (assets.length > protocol.assets.mostInNote ? { reason: 'a note has too many assets' } : undefined),
  );
  return converted(
    fields,
    ({ assets, recipient }) => ({ assets, ...recipient }),
    ({ assets, ...recipient }) => ({ assets, recipient }),
  );
}

/** The numbers start at 1, unlike those in a bare note. */
const TYPES: NoteType[] = ['Private', 'Public'];

const noteType = converted(
  restricted(uint32, (number) => (TYPES[number - 1] ? undefined : { reason: 'unknown note type' })),
  (number) => TYPES[number - 1],
  (type) => TYPES.indexOf(type) + 1,
);

const metadata = converted(
  message({ version, sender: required(2, accountId), type: required(3, noteType), tag: omissible(4, fixed32, 0) }),
  ({ version: _, ...metadata }): CommonMetadata => metadata,
  (metadata) => ({ version: 1, ...metadata }),
);

const attachment = message({ scheme: required(1, uint32), words: repeated(2, word) });
const attachments = restricted(wrapped('list', repeated(1, attachment)), attachmentsObjection);

function note(details: Type<NoteDetails>): Type<Note> {
  const fields = {
    metadata: required(1, metadata),
    details: required(2, details),
    attachments: required(3, attachments),
  };
  return converted(message(fields), joinNote, splitNote);
}

/** The depth is not stored. It is the number of siblings, counting those that the mask leaves out. */
const path: Type<MerklePath> = converted(
  message({ mask: omissible(1, fixed64, 0n), siblings: repeated(2, word) }),
  ({ mask, siblings }, cursor) => {
    const depth = siblings.length + mask.toString(2).replaceAll('0', '').length;
    if (depth > 64) throw cursor.error('a path is too long');
    if (mask >> BigInt(depth)) throw cursor.error('the mask of a path is longer than the path');
    let next = 0;
    return pathFromMask(mask, depth, () => siblings[next++]);
  },
  (path) => ({ mask: maskOf(path), siblings: path.filter((sibling) => sibling !== null) }),
);

const index = restricted(uint32, (value) => (value < 2 ** 16 ? undefined : { reason: "a note's index is too large" }));

const proof = converted(
  message({
    noteId: required(1, noteId),
    block: required(2, blockNumber),
    index: omissible(3, index, 0),
    path: required(4, path),
  }),
  (proof): NoteProof => proof,
  ({ noteId, ...proof }) => {
    if (!noteId) throw unwritable('this protocol needs the id of the note in its proof');
    return { noteId, ...proof };
  },
);

function expectedNote(details: Type<NoteDetails>): Type<Extract<NoteFile, { type: 'details' }>['value']> {
  const hint = message({ afterBlock: required(1, blockNumber), tag: omissible(2, fixed32, 0) });
  return converted(
    message({ details: required(1, details), hint: required(2, hint) }),
    ({ details, hint }): Extract<NoteFile, { type: 'details' }>['value'] => ({ details, ...hint }),
    ({ details, afterBlock, tag }) => {
      if (tag === null) throw unwritable('this protocol needs the tag');
      return { details, hint: { afterBlock, tag } };
    },
  );
}

export function noteFile(protocol: Protocol): Wire<NoteFile> {
  const noteDetails = details(protocol);
  const committed = message({ note: required(1, note(noteDetails)), proof: required(2, proof) });
  return protobufFile(
    wrapped('form', oneof({ id: [1, noteId], details: [2, expectedNote(noteDetails)], proof: [3, committed] })),
  );
}

import { SnapcodecError } from '../../errors.js';
import { checkForm } from '../checks/form.js';
import { noteCommitments } from '../commitments/note.js';
import { decode, encode } from '../dispatch.js';
import type { MidenObject, NoteFile } from '../model.js';
import { wrongKind } from '../parts.js';
import { protocolOf } from '../protocols/index.js';
import { requirePassed } from './verify.js';

/** The options of `wrapNote`. */
export interface WrapOptions {
  /** The block after which a client should look for the note. By default it is 0, and the client searches the whole chain. */
  afterBlock?: number;
  /** Writes only the note's id, with which a client fetches a public note from a node. */
  idOnly?: boolean;
}

/**
 * Puts a bare note into a note file, which is the form that Miden's clients import. The file holds the note's details
 * and its tag. The client takes the rest of the metadata from the chain once it finds the note there.
 *
 * @example
 * const file = wrapNote(decode(readFileSync('payment.note')), { afterBlock: 120_000 });
 * writeFileSync('payment.mno', encode(file));
 */
export function wrapNote(object: MidenObject, { afterBlock, idOnly }: WrapOptions = {}): MidenObject {
  if (object.kind !== 'note') throw wrongKind(object, 'a bare note');
  const { metadata, details } = object.value;
  if (afterBlock !== undefined && afterBlock >>> 0 !== afterBlock)
    throw new SnapcodecError('USAGE', 'not a block number', { expected: '0 to 4294967295', found: `${afterBlock}` });
  if (idOnly && afterBlock !== undefined)
    throw new SnapcodecError('USAGE', 'a file with only the id has no room for --after-block');
  if (idOnly && metadata.type !== 'Public')
    throw new SnapcodecError('USAGE', 'a node cannot give the details of a private note, so --id-only would lose them');
  const protocol = protocolOf(object.protocol);
  requirePassed('note', checkForm(protocol, object));
  const value: NoteFile = idOnly
    ? { type: 'id', value: noteCommitments(protocol, object.value).id }
    : { type: 'details', value: { details, afterBlock: afterBlock ?? 0, tag: metadata.tag } };
  // The file can fit more protocols than the note did, and decoding it finds them.
  return decode(encode({ ...object, kind: 'note-file', value }), { protocol: object.protocol });
}

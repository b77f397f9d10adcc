import { NOTE_TREE_DEPTH, noteCommitments } from '../commitments/note.js';
import { sameWord } from '../field.js';
import type { MidenObject, Note, NoteProof } from '../model.js';
import { accountIn, changeIn, detailsIn, noteIn, proofIn } from '../parts.js';
import type { Protocol } from '../protocol.js';
import { checkAccountForm } from './account.js';
import { type Check, counted, repeats, verdict } from './check.js';
import { checkDigests } from './code.js';
import { checkChange } from './delta.js';

function checkProof(protocol: Protocol, note: Note, { path, noteId }: NoteProof): Check {
  const faults = [];
  if (path.length !== NOTE_TREE_DEPTH)
    faults.push(`the path has ${counted(path.length, 'level')}, and a block's note tree ${NOTE_TREE_DEPTH}`);
  if (noteId && !sameWord(noteId, noteCommitments(protocol, note).id)) faults.push('the proof names another note');
  return verdict(
    'proof',
    faults,
    `the path is as long as a block's note tree is deep${noteId ? ', and the proof names this note' : ''}`,
  );
}

function checkNote(protocol: Protocol, object: MidenObject): Check[] {
  const details = detailsIn(object);
  if (!details) return [];
  const checks = [
    verdict(
      'assets',
      repeats(details.assets.map(protocol.assets.key), 'asset'),
      `${counted(details.assets.length, 'asset')}, none repeated`,
    ),
    ...checkDigests(protocol, details.script.forest),
  ];
  const [note, proof] = [noteIn(object), proofIn(object)];
  return note && proof ? [...checks, checkProof(protocol, note, proof)] : checks;
}

/** Checks that an object is as its protocol would have written it. No tree is hashed, so this is quick. */
export function checkForm(protocol: Protocol, object: MidenObject): Check[] {
  const account = accountIn(object);
  if (account) return checkAccountForm(protocol, account);
  const change = changeIn(object);
  return change ? checkChange(protocol, change) : checkNote(protocol, object);
}

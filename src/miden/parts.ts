// These functions find a part of an object, whether the object is bare or in a file.
import { SnapcodecError } from '../errors.js';
import type { Account, AccountDelta, AccountPatch, MidenObject, Note, NoteDetails, NoteProof } from './model.js';
import type { SecretKey } from './wire/secret-key.js';

export function accountIn({ kind, value }: MidenObject): Account | undefined {
  if (kind === 'account') return value;
  return kind === 'account-file' ? value.account : undefined;
}

export function keysIn({ kind, value }: MidenObject): SecretKey[] {
  return kind === 'account-file' ? value.keys : [];
}

export function noteIn({ kind, value }: MidenObject): Note | undefined {
  if (kind === 'note') return value;
  return kind === 'note-file' && value.type === 'proof' ? value.value.note : undefined;
}

export function detailsIn(object: MidenObject): NoteDetails | undefined {
  const { kind, value } = object;
  return kind === 'note-file' && value.type === 'details' ? value.value.details : noteIn(object)?.details;
}

export function proofIn({ kind, value }: MidenObject): NoteProof | undefined {
  return kind === 'note-file' && value.type === 'proof' ? value.value.proof : undefined;
}

export function changeIn({ kind, value }: MidenObject): AccountDelta | AccountPatch | undefined {
  return kind === 'delta' || kind === 'patch' ? value : undefined;
}

export function wrongKind(object: MidenObject, expected: string): SnapcodecError {
  return new SnapcodecError('USAGE', 'the wrong kind of object', { expected, found: object.kind });
}

export function requireAccount(object: MidenObject): Account {
  const account = accountIn(object);
  if (account) return account;
  throw wrongKind(object, 'account or account-file');
}

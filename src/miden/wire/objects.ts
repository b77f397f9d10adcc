// Accounts and notes are declared once here. A protocol supplies the parts that differ, and its own deltas and files.
import { option, struct, transform, variants, vec } from '../../binary/combinators.js';
import { u8, u32 } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import type { Account, AccountCode, Kind, NoteDetails, Values } from '../model.js';
import type { Protocol } from '../protocol.js';
import { accountId } from './account-id.js';
import { forest } from './forest.js';
import { absent, atMost, checked, felt, list, type Objection, withByte, word, wordEntry } from './primitives.js';

export const ACCOUNT_MAGIC = 'acct';
export const NOTE_MAGIC = 'note';

const procedureCount = transform(
  u8,
  (count) => count + 1,
  (count) => count - 1,
);

export function accountCode(protocol: Protocol): Wire<AccountCode> {
  const procedure = struct({ root: word, storage: protocol.code.procedureStorage });
  return struct({ forest: forest(protocol), procedures: vec(procedure, procedureCount) });
}

export function account(protocol: Protocol, withSeed: boolean): Wire<Account> {
  const slot = struct({ name: protocol.storage.name, content: variants({ value: word, map: list(wordEntry) }, u8) });
  const { idVersion, versionByte } = protocol.account;
  const fields = struct({
    id: accountId(idVersion),
    vault: list(protocol.assets.wire(protocol)),
    storage: vec(slot, u8),
    code: accountCode(protocol),
    nonce: felt,
    seed: withSeed ? option(word) : absent<Account['seed']>(null),
  });
  return versionByte === undefined ? fields : withByte(versionByte, 'account version', fields);
}

export function scriptObjection({ forest, entry }: NoteDetails['script']): Objection | undefined {
  return entry < forest.nodes.length ? undefined : { reason: "a script's entry is not one of its nodes" };
}

export function noteDetails(protocol: Protocol): Wire<NoteDetails> {
  const { assets, note } = protocol;
  return struct({
    assets: vec(assets.wire(protocol), atMost(u8, assets.mostInNote, 'a note has too many assets')),
    script: checked(struct({ forest: forest(protocol), entry: u32 }), scriptObjection),
    inputs: note.inputs,
    serial: word,
  });
}

/** A kind that the protocol does not have is missing. */
export type ObjectWires = { [K in Kind]?: Wire<Values[K]> };

const declared = new WeakMap<Protocol, ObjectWires>();

export function objectWires(protocol: Protocol): ObjectWires {
  const wires = declared.get(protocol) ?? {
    account: account(protocol, protocol.account.holdsSeed),
    note: protocol.note.wire(noteDetails(protocol)),
    delta: protocol.delta.wire(protocol),
    patch: protocol.patch?.wire(protocol),
    ...protocol.files(protocol),
  };
  declared.set(protocol, wires);
  return wires;
}

// The five kinds of object, declared once. A protocol supplies the parts that differ.
import { option, struct, transform, variants, vec } from '../../binary/combinators.js';
import { u8, u16, u32, u64 } from '../../binary/scalars.js';
import type { Wire } from '../../binary/wire.js';
import { MODULUS } from '../field.js';
import type { Account, AccountCode, AccountDelta, Asset, FungibleAsset, Kind, NoteDetails, Values } from '../model.js';
import type { AssetRules, Protocol } from '../protocol.js';
import { accountId, issuedBy, typeOf } from './account-id.js';
import { forest } from './forest.js';
import { absent, atMost, checked, felt, list, peek, tolerate, withMagic, word, wordEntry } from './primitives.js';

export const ACCOUNT_MAGIC = 'acct';
export const NOTE_MAGIC = 'note';

const TOO_LARGE = 'an amount is too large';

/** Tolerated, or an amount that only an older protocol allows would make a file look like one of that protocol. */
function amount(most: bigint): Wire<bigint> {
  return transform(
    atMost(u64, MODULUS - 1n, TOO_LARGE),
    (value, cursor) => {
      const place = { offset: cursor.offset - 8, expected: `at most ${most}`, found: `${value}` };
      if (value > most) tolerate(cursor, () => cursor.error(TOO_LARGE, place));
      return value;
    },
    (value) => value,
  );
}

function asset({ maxAmount, callbacks, nonFungible }: AssetRules): Wire<Asset> {
  const faucet = issuedBy('fungible-faucet', accountId, ({ prefix }) => prefix);
  const fungible: Wire<FungibleAsset> = struct({
    type: absent('fungible'),
    faucet,
    amount: amount(maxAmount),
    callbacks,
  });
  return {
    minSize: fungible.minSize,
    read: (cursor) => (typeOf(BigInt(peek(cursor, 7))) === 'non-fungible-faucet' ? nonFungible : fungible).read(cursor),
    write: (writer, value) =>
      value.type === 'fungible' ? fungible.write(writer, value) : nonFungible.write(writer, value),
  };
}

const procedureCount = transform(
  u8,
  (count) => count + 1,
  (count) => count - 1,
);

function accountCode({ code }: Protocol): Wire<AccountCode> {
  const procedure = struct({ root: word, storage: code.procedureStorage });
  return struct({ forest: forest(code), procedures: vec(procedure, procedureCount) });
}

function account(protocol: Protocol, withSeed: boolean): Wire<Account> {
  const slot = struct({ name: protocol.storage.name, content: variants({ value: word, map: list(wordEntry) }, u8) });
  return struct({
    id: accountId,
    vault: list(asset(protocol.assets)),
    storage: vec(slot, u8),
    code: accountCode(protocol),
    nonce: felt,
    seed: withSeed ? option(word) : absent<Account['seed']>(null),
  });
}

function noteDetails({ assets, code, note }: Protocol): Wire<NoteDetails> {
  const script = checked(struct({ forest: forest(code), entry: u32 }), ({ forest, entry }) =>
    entry < forest.nodes.length ? undefined : { reason: "a script's entry is not one of its nodes" },
  );
  return struct({ assets: vec(asset(assets), u8), script, inputs: note.inputs, serial: word });
}

function delta(protocol: Protocol): Wire<AccountDelta> {
  const slot = protocol.storage.key;
  return struct({
    id: accountId,
    cleared: vec(slot, u8),
    values: vec(struct({ slot, value: word }), u8),
    maps: vec(struct({ slot, cleared: list(word), set: list(wordEntry) }), u8),
    fungible: list(issuedBy('fungible-faucet', protocol.assets.fungibleChange, ({ faucet }) => faucet.prefix)),
    added: list(protocol.assets.nonFungible),
    removed: list(protocol.assets.nonFungible),
    code: protocol.account.deltaHoldsCode ? option(accountCode(protocol)) : absent<AccountDelta['code']>(null),
    nonceDelta: felt,
  });
}

export type ObjectWires = { [K in Kind]: Wire<Values[K]> };

export function objectWires(protocol: Protocol): ObjectWires {
  const details = noteDetails(protocol);
  const note = struct({ metadata: protocol.note.metadata, details });
  const proof = struct({ block: u32, index: u16, path: protocol.note.path });
  const noteFile = {
    id: word,
    details: struct({ details, afterBlock: u32, tag: option(u32) }),
    proof: struct({ note, proof }),
  };
  // Before 0.12 the seed follows the account in its file, which gives the same bytes.
  const accountFile = struct({ account: account(protocol, true), keys: list(protocol.account.secretKey) });
  return {
    account: account(protocol, protocol.account.holdsSeed),
    'account-file': withMagic(ACCOUNT_MAGIC, accountFile),
    note,
    'note-file': withMagic(NOTE_MAGIC, variants(noteFile, u8)),
    delta: delta(protocol),
  };
}

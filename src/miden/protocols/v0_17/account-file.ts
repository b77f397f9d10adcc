// https://docs.rs/crate/miden-objects/0.18.0/source/proto/account_file.proto
import { unwritable, type Wire } from '../../../binary/wire.js';
import type { Account, AccountFile, Procedure } from '../../model.js';
import type { Protocol } from '../../protocol.js';
import { present } from '../../wire/primitives.js';
import {
  bytesOf,
  converted,
  message,
  omissible,
  oneof,
  protobufFile,
  repeated,
  required,
  restricted,
  type Type,
  wrapped,
} from '../../wire/protobuf.js';
import { keyBytes } from '../../wire/secret-key.js';
import { slotName } from '../v0_13/storage.js';
import { accountId, asset, atMostItems, felt, forest, version, word } from './messages.js';

const remainder: Wire<Uint8Array> = {
  minSize: 0,
  read: (cursor) => cursor.borrow(cursor.remaining),
  write: (writer, bytes) => writer.bytes(bytes),
};

const entry = message({ key: required(1, word), value: required(2, word) });
const slot = message({
  name: required(1, bytesOf(present(slotName(remainder)))),
  content: oneof({ value: [2, word], map: [3, wrapped('entries', repeated(1, entry))] }),
});

const procedure = converted(
  word,
  (root): Procedure => ({ root, storage: null }),
  ({ root, storage }) => {
    if (storage) throw unwritable('this protocol has no such field');
    return root;
  },
);

function account(protocol: Protocol): Type<Account> {
  const code = restricted(
    message({ forest: required(1, forest(protocol)), procedures: repeated(2, procedure) }),
    ({ procedures }) => (procedures.length > 256 ? { reason: 'an account has more than 256 procedures' } : undefined),
  );
  const fields = message({
    version,
    id: required(2, accountId),
    nonce: required(3, felt),
    code: required(4, code),
    storage: required(5, atMostItems(wrapped('slots', repeated(1, slot)), 255, 'an account has too many slots')),
    vault: required(6, wrapped('assets', repeated(1, asset(protocol)))),
    seed: omissible(7, word, null),
  });
  return converted(
    fields,
    ({ version: _, ...account }): Account => account,
    (account) => ({ version: 1, ...account }),
  );
}

const key = converted(
  wrapped(
    'key',
    oneof({ secp256k1: [1, bytesOf(keyBytes('secp256k1'))], 'falcon-512': [2, bytesOf(keyBytes('falcon-512'))] }),
  ),
  ({ value }) => value,
  (key) => ({ type: key.scheme, value: key }),
);

export function accountFile(protocol: Protocol): Wire<AccountFile> {
  return protobufFile(message({ account: required(1, account(protocol)), keys: repeated(2, key) }));
}
